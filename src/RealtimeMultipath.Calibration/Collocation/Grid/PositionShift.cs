using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Grid;

/// <summary>
/// How far a map moves a day's static solution: the least-squares fit of a position and a clock to it, over the sky that the
/// station sees, weighted by the squared sine of elevation. What goes beyond the limits is taken out of the map.
/// </summary>
internal sealed class PositionShift
{
    /// <summary>Enough that the finest detail averages out to a tenth of the limits.</summary>
    public const int Probes = 100_000;

    // A rover sees another sky and weighs it otherwise, so there is a margin to the promised 1 mm and 2 mm.
    private const double MaxHorizontalMm = 0.5;
    private const double MaxUpMm = 1;

    private readonly Vector4[] _excess;

    /// <param name="probes">Directions with the bands that are observed there.</param>
    public PositionShift(IEnumerable<(SkyPoint Point, Band[] Bands)> probes, Func<SkyPoint, PerBand<float>> millimetresAt)
    {
        NormalEquations[] normals = [.. Bands.All.Select(_ => new NormalEquations(4))];
        foreach ((SkyPoint point, Band[] bands) in probes)
        {
            (Vector3 toward, PerBand<float> mm) = (point.Direction, millimetresAt(point));
            foreach (Band band in bands)
            {
                normals[(int)band].Add([toward.X, toward.Y, toward.Z, 1], mm[(int)band], toward.Z * toward.Z);
            }
        }

        Vector4[] shifts =
            Array.ConvertAll(normals, band => new Vector4(Array.ConvertAll(band.Solve([1e-6, 1e-6, 1e-6, 1e-6]), mm => (float)mm)));
        Vector4[] all =
        [
            .. shifts,
            .. Enum.GetValues<GnssSystem>().SelectMany(CarrierPair.Of)
                .Where(pair => shifts[(int)pair.First] != default && shifts[(int)pair.Second] != default)
                .Select(pair => ((float)pair.IonosphereFree.First * shifts[(int)pair.First])
                    + ((float)pair.IonosphereFree.Second * shifts[(int)pair.Second])),
        ];
        (double horizontal, double up) = (all.Max(shift => double.Hypot(shift.X, shift.Y)), all.Max(shift => Math.Abs(shift.Z)));
        double kept = Math.Min(1, Math.Min(MaxHorizontalMm / horizontal, MaxUpMm / up));
        (_excess, Remaining) = (Array.ConvertAll(shifts, shift => (float)(1 - kept) * shift), (kept * horizontal, kept * up));
    }

    /// <summary>The largest shift that remains, on any band or ionosphere-free pair.</summary>
    public (double HorizontalMm, double UpMm) Remaining { get; }

    public float ExcessAt(in SkyPoint point, Band band) => Vector4.Dot(_excess[(int)band], new Vector4(point.Direction, 1));
}
