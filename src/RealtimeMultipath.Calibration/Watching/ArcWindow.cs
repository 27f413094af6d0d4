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

    // The oldest first. An epoch without a sample has no direction, and gaps in all channels.
    private readonly (Vector3 Direction, SignalSample Sample)[] _points = new (Vector3, SignalSample)[Epochs];

    public long Latest { get; private set; }

    /// <summary>The mean direction of its samples.</summary>
    public Vector3 Middle => Vector3.Normalize(_points.Aggregate(Vector3.Zero, (sum, point) => sum + point.Direction));

    public int Count => _points.Count(point => point.Direction != default);

    public static LookAngle LookOf(Vector3 direction) => new(
        (double.RadiansToDegrees(Math.Atan2(direction.X, direction.Y)) + 360) % 360,
        double.RadiansToDegrees(Math.Asin(Math.Clamp(direction.Z, -1, 1))));

    public void Add(long epoch, Vector3 direction, SignalSample sample)
    {
        int passed = epoch > Latest ? (int)Math.Min(Epochs, epoch - Latest) : Epochs;
        Array.Copy(_points, passed, _points, 0, Epochs - passed);
        _points.AsSpan(Epochs - passed).Clear();
        _points[^1] = (direction, sample);
        Latest = epoch;
    }

    /// <summary>Each channel by itself, where no learnt track is near.</summary>
    public Ripple? Alone(int channel)
    {
        Span<ChannelValue> live = stackalloc ChannelValue[Epochs];
        Read(channel, live);
        return Ripple.Of(live, live);
    }

    /// <summary>Each channel against what was learnt at the same places.</summary>
    /// <param name="knot">One of the pass's that is near <see cref="Middle"/>.</param>
    /// <param name="offsetSteps">How far apart the two tracks are, in steps from one sample to the next.</param>
    /// <returns>Null if the pass does not run along this window.</returns>
    public Ripple?[]? Against(SignalPass pass, int knot, out float offsetSteps)
    {
        Span<float> places = stackalloc float[Epochs];
        Span<ChannelValue> live = stackalloc ChannelValue[Epochs];
        Span<ChannelValue> learnt = stackalloc ChannelValue[Epochs];
        if (!FindPlaces(pass, knot, places, out offsetSteps))
        {
            return null;
        }

        var ripples = new Ripple?[SignalPass.Channels];
        for (int channel = 0; channel < ripples.Length; channel++)
        {
            ReadLearnt(pass, places, channel, learnt);
            Read(channel, live);
            ripples[channel] = Ripple.Of(live, learnt);
        }

        return ripples;
    }

    /// <summary>Its strengths less those that were learnt, on the epochs of a window that ends at <paramref name="end"/>.</summary>
    /// <param name="pass">Null where no learnt track is near. The strengths then stay as they are.</param>
    /// <returns>For the upper and the lower carrier; NaN where either side has no value.</returns>
    public Vector2[] StrengthDifferences(SignalPass? pass, int knot, long end)
    {
        Span<float> places = stackalloc float[Epochs];
        Span<ChannelValue> learnt = stackalloc ChannelValue[Epochs];
        learnt.Fill(new ChannelValue(ChannelState.Measured, 0));
        bool isOnTrack = pass is not null && FindPlaces(pass, knot, places, out _);
        var differences = new Vector2[Epochs];
        for (int carrier = 0; carrier < 2; carrier++)
        {
            if (isOnTrack)
            {
                ReadLearnt(pass!, places, carrier, learnt);
            }

            for (int i = 0; i < Epochs; i++)
            {
                int own = i + (int)(end - Latest);
                ChannelValue live = own is >= 0 and < Epochs ? _points[own].Sample.StrengthDb(carrier) : ChannelValue.Gap;
                bool hasBoth = live.IsMeasured && learnt[own].IsMeasured;
                differences[i][carrier] = hasBoth ? live.Value - learnt[own].Value : float.NaN;
            }
        }

        return differences;
    }

    /// <summary>A copy with its strengths less a series, whose last epoch is <paramref name="end"/>.</summary>
    public ArcWindow Less(Vector2[] strengthsDb, long end)
    {
        ArcWindow copy = new() { Latest = Latest };
        for (int own = 0; own < Epochs; own++)
        {
            Vector2 less = strengthsDb[Math.Clamp(own - (int)(end - Latest), 0, Epochs - 1)];
            copy._points[own] = (_points[own].Direction, _points[own].Sample.Less(upperDb: less.X, lowerDb: less.Y));
        }

        return copy;
    }

    // The nearest sample, since interpolation would make the noise of neighbours alike.
    private static void ReadLearnt(SignalPass pass, ReadOnlySpan<float> places, int channel, Span<ChannelValue> learnt)
    {
        const int OffThePass = -1;
        int before = OffThePass;
        for (int i = 0; i < Epochs; i++)
        {
            int at = float.IsNaN(places[i]) ? OffThePass : (int)MathF.Round(places[i]);
            bool stepsOverBreak = before >= 0 && at == before + 2 && pass.ValueAt(at - 1, channel).IsBreak;
            if (stepsOverBreak)
            {
                learnt[i] = ChannelValue.Break;
            }
            else
            {
                // A satellite that is slower than the learnt one meets some samples twice, and each counts once.
                learnt[i] = at < 0 || at == before ? ChannelValue.Gap : pass.ValueAt(at, channel);
            }

            before = at;
        }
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

    /// <returns>Whether enough of the window lies on the pass.</returns>
    private bool FindPlaces(SignalPass pass, int knot, Span<float> places, out float offsetSteps)
    {
        int count = 0;
        offsetSteps = 0;
        for (int i = 0; i < Epochs; i++)
        {
            places[i] = PlaceOn(pass.Knots, _points[i].Direction, ref knot, out float steps);
            if (!float.IsNaN(places[i]))
            {
                count++;
                offsetSteps += steps;
            }
        }

        offsetSteps /= Math.Max(1, count);
        return count >= Ripple.MinEpochs;
    }

    private void Read(int channel, Span<ChannelValue> values)
    {
        for (int i = 0; i < Epochs; i++)
        {
            values[i] = _points[i].Sample[channel];
        }
    }
}
