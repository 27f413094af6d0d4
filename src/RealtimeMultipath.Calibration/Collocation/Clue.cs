using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>
/// One observation of a station's own multipath, in millimetres, against each of two separate groups of neighbours. What
/// both show is the station's; what only one shows is a neighbour's.
/// </summary>
/// <param name="Part">Which third of the data it belongs to: see <see cref="DayScreen.PartOf"/>.</param>
internal readonly record struct Clue(float AzimuthDegrees, float ElevationDegrees, float A, float B, float Weight = 0, int Part = 0)
{
    public const int Parts = 3;

    /// <summary>The part that validation keeps out of the estimate.</summary>
    public const int HeldOut = Parts - 1;

    public LookAngle Look => new(AzimuthDegrees, ElevationDegrees);

    public float Mean => (A + B) / 2;

    public Clue Less(double millimetres) => this with { A = A - (float)millimetres, B = B - (float)millimetres };
}
