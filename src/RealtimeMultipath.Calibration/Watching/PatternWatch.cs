using System.Numerics;
using System.Runtime.InteropServices;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Holds one station's signal strength and code multipath against those that its map was made with.</summary>
internal sealed class PatternWatch
{
    // Knots lie up to 3.5° apart.
    private const float NearKnotSquared = 0.04f * 0.04f;

    private readonly SignalPattern _pattern;
    private readonly RippleCeiling _ceiling;
    private readonly SignalSampler _sampler = new();
    private readonly Dictionary<Satellite, Stretch> _stretches = [];
    private readonly Dictionary<Satellite, LookAngle> _looks = [];
    private readonly Action<Satellite, Vector4> _keep;
    private long _closing;

    /// <param name="changed">What was out before a restart.</param>
    public PatternWatch(SignalPattern pattern, SkyPart changed) =>
        (_pattern, _ceiling, _keep, Jury) = (pattern, new RippleCeiling(pattern), Keep, new SkyJury(changed));

    public SkyJury Jury { get; }

    /// <inheritdoc cref="Finding.PatternCoverage"/>
    public double? Coverage { get; private set; }

    public void Add(Satellite satellite, int glonassChannel, Reading reading, LookAngle look)
    {
        if (reading.First.Rank > 0)
        {
            _sampler.Add(satellite, glonassChannel, reading);
            _looks[satellite] = look;
        }
    }

    public void Close(long epoch) => _sampler.Close(_closing = epoch, _keep);

    public void Hear(long epoch)
    {
        List<Comparison> comparisons = [];
        int inView = 0;
        foreach ((Satellite satellite, Stretch stretch) in _stretches)
        {
            if (Math.Abs(epoch - stretch.Latest) < Watching.Jury.Interval && stretch.Count >= Ripple.MinEpochs)
            {
                inView++;
                if ((OnTrack(satellite, stretch) ?? Comparison.OffTrack(satellite, stretch, _ceiling.At(stretch.Middle))) is { } found)
                {
                    comparisons.Add(found);
                }
            }
        }

        Coverage = inView > 0 ? (double)comparisons.Count(one => one.Shares is not null) / inView : null;
        Jury.Hear(epoch, comparisons);
    }

    private void Keep(Satellite satellite, Vector4 sample)
    {
        if (_looks[satellite] is { ElevationDegrees: >= Stretch.MaskDegrees } look)
        {
            (CollectionsMarshal.GetValueRefOrAddDefault(_stretches, satellite, out _) ??= new Stretch())
                .Add(_closing, look.ToVector3(), sample);
        }
    }

    // Against the likeliest pass of its system. GLONASS satellites take over each other's tracks from day to day.
    private Comparison? OnTrack(Satellite satellite, Stretch stretch)
    {
        (Vector3 middle, Comparison? best) = (stretch.Middle, null);
        foreach (SignalPass pass in _pattern.Passes.Where(pass => pass.System == satellite.System))
        {
            int knot = 0;
            while (knot < pass.Knots.Length && Vector3.DistanceSquared(pass.Knots[knot], middle) > NearKnotSquared)
            {
                knot++;
            }

            if (knot < pass.Knots.Length && stretch.Against(pass, knot, out float offsetSteps) is { } ripples
                && Comparison.OnTrack(satellite, middle, ripples, offsetSteps) is { } found && !(best?.Unlikeness <= found.Unlikeness))
            {
                best = found;
            }
        }

        return best;
    }
}
