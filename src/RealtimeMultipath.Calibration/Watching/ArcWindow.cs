using System.Numerics;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>One satellite's latest half hour of samples, with their directions.</summary>
internal sealed class ArcWindow
{
    public const int Epochs = 60;

    /// <summary>Below this, the sea, traffic and the troposphere change the pattern from day to day.</summary>
    public const double MaskDegrees = 15;

    // Further from a learnt track, even the rings of a plane 2 m down are others.
    private const float MaxOffsetRadians = 0.3f * MathF.PI / 180;

    private readonly (Vector3 Direction, Vector4 Sample)[] _points = new (Vector3, Vector4)[Epochs];

    public long Latest { get; private set; }

    /// <summary>The mean direction of its samples.</summary>
    public Vector3 Middle => Vector3.Normalize(_points.Aggregate(Vector3.Zero, (sum, point) => sum + point.Direction));

    public int Count => _points.Count(point => point.Direction != default);

    public static LookAngle LookOf(Vector3 direction) => new(
        (double.RadiansToDegrees(Math.Atan2(direction.X, direction.Y)) + 360) % 360,
        double.RadiansToDegrees(Math.Asin(Math.Clamp(direction.Z, -1, 1))));

    public void Add(long epoch, Vector3 direction, Vector4 sample)
    {
        int passed = epoch > Latest ? (int)Math.Min(Epochs, epoch - Latest) : Epochs;
        Array.Copy(_points, passed, _points, 0, Epochs - passed);
        _points.AsSpan(Epochs - passed).Fill((default, new Vector4(float.NaN)));
        (_points[^1], Latest) = ((direction, sample), epoch);
    }

    /// <summary>Each channel by itself, where no learnt track is near.</summary>
    public Ripple? Alone(int channel)
    {
        Span<float> live = stackalloc float[Epochs];
        Read(channel, live);
        return Ripple.Of(live, live);
    }

    /// <summary>Each channel against what was learnt at the same places.</summary>
    /// <param name="knot">One of the pass's that is near <see cref="Middle"/>.</param>
    /// <param name="offsetSteps">How far apart the two tracks are, in steps from one sample to the next.</param>
    /// <returns>Null if the pass does not run along this window.</returns>
    public Ripple?[]? Against(SignalPass pass, int knot, out float offsetSteps)
    {
        Span<float> places = stackalloc float[Epochs], live = stackalloc float[Epochs], learnt = stackalloc float[Epochs];
        (int count, offsetSteps) = (0, 0);
        for (int i = 0; i < Epochs; i++)
        {
            places[i] = PlaceOn(pass.Knots, _points[i].Direction, ref knot, out float steps);
            (count, offsetSteps) = float.IsNaN(places[i]) ? (count, offsetSteps) : (count + 1, offsetSteps + steps);
        }

        if (count < Ripple.MinEpochs)
        {
            return null;
        }

        offsetSteps /= count;
        var ripples = new Ripple?[SignalPass.Channels];
        for (int channel = 0; channel < ripples.Length; channel++)
        {
            // The nearest sample, since interpolation would make the noise of neighbours alike.
            for (int i = 0, before = -1; i < Epochs; i++)
            {
                int at = float.IsNaN(places[i]) ? -1 : (int)MathF.Round(places[i]);
                bool skipsBreak = before >= 0 && at == before + 2 && float.IsInfinity(pass[at - 1, channel]);
                learnt[i] = skipsBreak ? float.PositiveInfinity : at < 0 || at == before ? float.NaN : pass[at, channel];
                before = at;
            }

            Read(channel, live);
            ripples[channel] = Ripple.Of(live, learnt);
        }

        return ripples;
    }

    // In samples from the start of the pass, or NaN if it is not near. The search walks on from the last segment.
    private static float PlaceOn(ReadOnlySpan<Vector3> knots, Vector3 direction, ref int segment, out float offsetSteps)
    {
        static float Along(ReadOnlySpan<Vector3> knots, int segment, Vector3 direction) =>
            Vector3.Dot(direction - knots[segment], knots[segment + 1] - knots[segment])
            / Vector3.DistanceSquared(knots[segment + 1], knots[segment]);
        offsetSteps = 0;
        if (direction == default)
        {
            return float.NaN;
        }

        segment = Math.Min(segment, knots.Length - 2);
        while (segment > 0 && Along(knots, segment, direction) < 0)
        {
            segment--;
        }

        while (segment < knots.Length - 2 && Along(knots, segment, direction) > 1)
        {
            segment++;
        }

        float along = Math.Clamp(Along(knots, segment, direction), 0, 1);
        float offset = Vector3.Distance(direction, Vector3.Normalize(Vector3.Lerp(knots[segment], knots[segment + 1], along)));
        offsetSteps = offset * SignalPass.SamplesPerKnot / Vector3.Distance(knots[segment], knots[segment + 1]);
        return offset <= MaxOffsetRadians ? (segment + along) * SignalPass.SamplesPerKnot : float.NaN;
    }

    private void Read(int channel, Span<float> values)
    {
        for (int i = 0; i < Epochs; i++)
        {
            values[i] = _points[i].Sample[channel];
        }
    }
}
