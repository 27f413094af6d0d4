using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>
/// An undifferenced residual, free of ambiguities. It still holds a range and an ionospheric delay for its satellite and epoch
/// that are the same at all stations of one datum, so only differences between such stations mean anything.
/// </summary>
internal struct Sample
{
    /// <summary>NaN on the bands that it lacks.</summary>
    public PerBand<float> Mm;
    public float AzimuthDegrees;
    public float ElevationDegrees;
    public short Epoch;
    public Satellite Satellite;

    /// <summary>Equal at stations that any ambiguities connect for this satellite and epoch.</summary>
    public short Datum;

    /// <summary>Equal at stations that integer ambiguities connect.</summary>
    public short FixedDatum;

    public readonly LookAngle Look => new(AzimuthDegrees, ElevationDegrees);
}

/// <param name="samples">Ordered by epoch and then by satellite.</param>
/// <param name="tracked">The bands in its files, also those that gave no sample.</param>
internal sealed class SolvedStation(StationFacts facts, Sample[] samples, Band[] tracked)
{
    // By satellite and epoch, the sample's place plus one, so that zero stands for no sample.
    private readonly Lazy<int[]?[]> _places = new(() => PlacesOf(samples));
    private readonly Lazy<PhaseCounts> _counts = new(() => CountsOf(samples));

    public StationFacts Facts => facts;

    public string Name => facts.Name;

    public Sample[] Samples => samples;

    public Band[] Tracked => tracked;

    public PhaseCounts Counts => _counts.Value;

    /// <returns>The place in <see cref="Samples"/>, or −1.</returns>
    public int Find(Satellite satellite, int epoch) => (_places.Value[satellite.Index]?[epoch] ?? 0) - 1;

    /// <summary>The samples of each system at each epoch.</summary>
    public IEnumerable<ArraySegment<Sample>> Epochs() => Runs
        .Of(samples.Length, i => samples[i].Epoch != samples[i - 1].Epoch || samples[i].Satellite.System != samples[i - 1].Satellite.System)
        .Select(run => new ArraySegment<Sample>(samples, run.Start, run.End - run.Start));

    /// <returns>The place of this station's sample that is connected with another station's, or −1.</returns>
    public int Match(in Sample sample, bool mustBeFixed)
    {
        int at = Find(sample.Satellite, sample.Epoch);
        if (at < 0)
        {
            return -1;
        }

        bool isConnected = mustBeFixed ? samples[at].FixedDatum == sample.FixedDatum : samples[at].Datum == sample.Datum;
        return isConnected ? at : -1;
    }

    /// <summary>Another station's sample minus this station's of the same satellite and epoch; null if nothing connects them.</summary>
    public (double FirstMm, double SecondMm)? DifferenceTo(in Sample sample, CarrierPair pair, bool mustBeFixed)
    {
        int at = Match(sample, mustBeFixed);
        if (at < 0)
        {
            return null;
        }

        float firstMm = sample.Mm[(int)pair.First] - samples[at].Mm[(int)pair.First];
        float secondMm = sample.Mm[(int)pair.Second] - samples[at].Mm[(int)pair.Second];
        return float.IsFinite(firstMm + secondMm) ? (firstMm, secondMm) : null;
    }

    /// <summary>Another station's samples minus this one's, where integer ambiguities connect them.</summary>
    /// <param name="adjust">Applied to each band's millimetres.</param>
    public IEnumerable<ShortSample> FixedDifferencesTo(SolvedStation other, Func<Band, float, float> adjust)
    {
        foreach (Sample sample in samples)
        {
            if (other.Match(sample, sample.Satellite.System.HasIntegers()) is >= 0 and int at)
            {
                ShortSample difference = new()
                {
                    AzimuthDegrees = sample.AzimuthDegrees,
                    ElevationDegrees = sample.ElevationDegrees,
                    Second = sample.Epoch * Day.IntervalSeconds,
                    Satellite = sample.Satellite,
                };
                for (int band = 0; band < Bands.Count; band++)
                {
                    difference.Mm[band] = adjust((Band)band, other.Samples[at].Mm[band] - sample.Mm[band]);
                }

                yield return difference;
            }
        }
    }

    private static int[]?[] PlacesOf(Sample[] samples)
    {
        int[]?[] places = new int[Satellite.IndexCount][];
        for (int i = 0; i < samples.Length; i++)
        {
            int satellite = samples[i].Satellite.Index;
            places[satellite] ??= new int[Day.Epochs];
            places[satellite]![samples[i].Epoch] = i + 1;
        }

        return places;
    }

    private static PhaseCounts CountsOf(Sample[] samples)
    {
        PhaseCounts counts = new();
        foreach (ref readonly Sample sample in samples.AsSpan())
        {
            int[] ofSatellite = counts.Of(sample.Satellite);
            for (int band = 0; band < Bands.Count; band++)
            {
                ofSatellite[band] += float.IsNaN(sample.Mm[band]) ? 0 : 1;
            }
        }

        return counts;
    }
}

/// <summary>A network's residuals of one day, on one ambiguity datum. All later stages work from this alone.</summary>
/// <param name="ShortBaselines">Their residuals again, on every carrier, to the horizon and between the half minutes.</param>
internal sealed record SolvedDay(DateOnly Date, SolvedStation[] Stations, BaselineFacts[] Baselines, ShortBaseline[] ShortBaselines)
{
    public SolvedStation? this[string name] => Array.Find(Stations, station => station.Name == name);

    /// <summary>A station's residuals minus its neighbour's, in its own sky; null unless a short baseline joins them.</summary>
    public IEnumerable<ShortSample>? ShortDifferences(string name, string neighbour)
    {
        bool JoinsThem(ShortBaseline line) => (line.From == name && line.To == neighbour) || (line.From == neighbour && line.To == name);
        if (Array.Find(ShortBaselines, JoinsThem) is not { } found)
        {
            return null;
        }

        return found.SeenFrom(name, this[found.From]!.Facts.Position, this[found.To]!.Facts.Position);
    }
}
