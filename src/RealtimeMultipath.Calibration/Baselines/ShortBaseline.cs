namespace RealtimeMultipath.Calibration.Baselines;

/// <summary>One satellite's single differences at one normal point, each within half a cycle of zero.</summary>
internal struct ShortSample
{
    /// <summary>NaN on the bands that it lacks.</summary>
    public PerBand<float> Mm;

    /// <summary>At the weaker end; 0 if unknown.</summary>
    public PerBand<byte> StrengthDbHz;
    public float AzimuthDegrees;
    public float ElevationDegrees;
    public int Second;
    public Satellite Satellite;

    public readonly LookAngle Look => new(AzimuthDegrees, ElevationDegrees);
}

/// <summary>A day of <paramref name="To"/> minus <paramref name="From"/>, without clocks, ambiguities and geometry.</summary>
/// <param name="Samples">Ordered by time and then by satellite, with the look angles of <paramref name="From"/>.</param>
internal sealed record ShortBaseline(string From, string To, ShortSample[] Samples)
{
    /// <summary>A disturbed ionosphere adds 10 mm for each kilometre, which up to here is under a quarter cycle on every band.</summary>
    public const double MaxMetres = 3000;

    /// <summary>Faster data are averaged over this, in which a satellite moves less than the finest cell of a map.</summary>
    public const int NormalPointSeconds = 10;

    public static bool IsGeostationary(Satellite satellite) => satellite is { System: GnssSystem.BeiDou, Number: <= 5 or >= 59 };

    /// <summary>The normal point that an epoch belongs to. Every third is centred on a half minute.</summary>
    public static int NormalPointOf(int second) => (second + (NormalPointSeconds / 2)) / NormalPointSeconds;

    /// <summary>The same differences as one of its ends sees them: its own residual minus the other's, in its own sky.</summary>
    public IEnumerable<ShortSample> SeenFrom(string name, Ecef from, Ecef to)
    {
        // About a satellite's distance.
        const double FarMetres = 2e7;
        Horizon near = new(from);
        Horizon far = new(to);
        foreach (ShortSample sample in Samples)
        {
            ShortSample seen = sample;
            if (name == To)
            {
                (double east, double north, double up) = sample.Look.ToUnitVector();
                LookAngle look = far.LookAt(from + (near.ToEcef(east, north, up) * FarMetres));
                seen.AzimuthDegrees = (float)look.AzimuthDegrees;
                seen.ElevationDegrees = (float)look.ElevationDegrees;
            }

            for (int band = 0; band < Bands.Count && name == From; band++)
            {
                seen.Mm[band] = -seen.Mm[band];
            }

            yield return seen;
        }
    }
}
