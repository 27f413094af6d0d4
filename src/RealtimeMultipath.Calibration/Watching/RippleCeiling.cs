using System.Numerics;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// The strongest waves of signal strength that were learnt around each direction. Unlike their shape, that also holds between the
/// learnt tracks, so it tests every system, and a map whose tracks have drifted away.
/// </summary>
internal sealed class RippleCeiling
{
    private const int MinWindows = 8;

    // Within 10°.
    private const float NearCosine = 0.985f;

    private static readonly SkyGrid Grid = SkyGrid.Regular(5, 5);

    private readonly (Vector2 Power, int Windows)[] _cells = new (Vector2, int)[Grid.Cells];

    public RippleCeiling(SignalPattern pattern)
    {
        const int Reach = ArcWindow.Epochs / SignalPass.SamplesPerKnot / 2;
        Vector3[] centres = [.. Enumerable.Range(0, Grid.Cells).Select(cell => Grid.Centre(cell).ToVector3())];
        foreach (SignalPass pass in pattern.Passes)
        {
            for (int knot = 1; knot < pass.Knots.Length - 1; knot++)
            {
                int first = Math.Max(0, knot - Reach) * SignalPass.SamplesPerKnot;
                Vector2 power = new(PowerOf(pass, first, 0), PowerOf(pass, first, 1));
                for (int cell = 0; cell < centres.Length && !float.IsNaN(power.X); cell++)
                {
                    if (Vector3.Dot(centres[cell], pass.Knots[knot]) > NearCosine)
                    {
                        _cells[cell] = _cells[cell].Windows == 0
                            ? (power, 1)
                            : (Vector2.MaxNumber(_cells[cell].Power, power), _cells[cell].Windows + 1);
                    }
                }
            }
        }
    }

    /// <returns>On the upper and the lower carrier, in dB²; NaN where too little was learnt.</returns>
    public Vector2 At(Vector3 direction) =>
        _cells[Grid.CellOf(ArcWindow.LookOf(direction))] is { Windows: >= MinWindows } cell ? cell.Power : new Vector2(float.NaN);

    private static float PowerOf(SignalPass pass, int first, int channel)
    {
        Span<ChannelValue> values = stackalloc ChannelValue[Math.Min(ArcWindow.Epochs, pass.Length - first)];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = pass.ValueAt(first + i, channel);
        }

        // With the noise, since what is too fast for one satellite's samples is a wave for a slower one.
        return Ripple.Of(values, values) is { } ripple ? ripple.LiveVariance + ripple.LiveTrend : float.NaN;
    }
}
