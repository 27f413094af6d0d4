using System.Numerics;
using System.Runtime.InteropServices;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>The watchdog's test of the pattern: a station's signal strength and code multipath against those of its map's days.</summary>
internal sealed class PatternTest
{
    // Knots lie up to 3.5° apart.
    private const float NearKnotSquared = 0.04f * 0.04f;

    private readonly SignalPattern _pattern;
    private readonly RippleCeiling _ceiling;
    private readonly SignalSampler _sampler = new();
    private readonly Dictionary<Satellite, ArcWindow> _windows = [];
    private readonly Dictionary<Satellite, LookAngle> _looks = [];
    private readonly Action<Satellite, Vector4> _keep;
    private long _closing;

    /// <param name="changed">What was out before a restart.</param>
    public PatternTest(SignalPattern pattern, SkyPart changed) =>
        (_pattern, _ceiling, _keep, Verdict) = (pattern, new RippleCeiling(pattern), Keep, new PatternVerdict(changed));

    public PatternVerdict Verdict { get; }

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

    public void Test(long epoch)
    {
        List<PatternComparison> comparisons = [];
        int inView = 0;
        foreach ((Satellite satellite, ArcWindow window) in _windows)
        {
            if (Math.Abs(epoch - window.Latest) < PhaseVerdict.Interval && window.Count >= Ripple.MinEpochs)
            {
                inView++;
                if ((OnTrack(satellite, window) ?? PatternComparison.OffTrack(satellite, window, _ceiling.At(window.Middle))) is { } found)
                {
                    comparisons.Add(found);
                }
            }
        }

        Coverage = inView > 0 ? (double)comparisons.Count(one => one.Factors is not null) / inView : null;
        Verdict.Test(epoch, comparisons);
    }

    private void Keep(Satellite satellite, Vector4 sample)
    {
        if (_looks[satellite] is { ElevationDegrees: >= ArcWindow.MaskDegrees } look)
        {
            (CollectionsMarshal.GetValueRefOrAddDefault(_windows, satellite, out _) ??= new ArcWindow())
                .Add(_closing, look.ToVector3(), sample);
        }
    }

    // Against the likeliest pass of its system. GLONASS satellites take over each other's tracks from day to day.
    private PatternComparison? OnTrack(Satellite satellite, ArcWindow window)
    {
        (Vector3 middle, PatternComparison? best) = (window.Middle, null);
        foreach (SignalPass pass in _pattern.Passes.Where(pass => pass.System == satellite.System))
        {
            int knot = 0;
            while (knot < pass.Knots.Length && Vector3.DistanceSquared(pass.Knots[knot], middle) > NearKnotSquared)
            {
                knot++;
            }

            if (knot < pass.Knots.Length && window.Against(pass, knot, out float offsetSteps) is { } ripples
                && PatternComparison.OnTrack(satellite, middle, ripples, offsetSteps) is { } found && !(best?.Mismatch <= found.Mismatch))
            {
                best = found;
            }
        }

        return best;
    }
}
