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
    private readonly Action<Satellite, SignalSample> _keep;
    private long _closing;

    /// <param name="changed">What was out before a restart.</param>
    public PatternTest(SignalPattern pattern, SkyPart changed)
    {
        _pattern = pattern;
        _ceiling = new RippleCeiling(pattern);
        _keep = Keep;
        Verdict = new PatternVerdict(changed);
    }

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

    public void Close(long epoch)
    {
        _closing = epoch;
        _sampler.Close(epoch, _keep);
    }

    public void Test(long epoch)
    {
        Match[] inView =
        [
            .. from pair in _windows
               where Math.Abs(epoch - pair.Value.Latest) < PhaseVerdict.Interval && pair.Value.Count >= Ripple.MinEpochs
               select Compare(pair.Key, pair.Value),
        ];
        ILookup<GnssSystem, Vector2[]> differences =
            inView.ToLookup(match => match.Satellite.System, match => match.Window.StrengthDifferences(match.Pass, match.Knot, epoch));

        // The systems' carriers differ, and may be hit unequally. But one with few satellites in view shows nothing by itself.
        Vector2[]? ofAll = CommonMismatch.Of([.. differences.SelectMany(system => system)]);
        Dictionary<GnssSystem, Vector2[]?> ofSystem = differences.ToDictionary(
            system => system.Key, system => differences.Count > 1 ? CommonMismatch.Of([.. system]) : null);
        List<PatternComparison> comparisons =
            [.. inView.Select(match => Closest(match, epoch, ofSystem[match.Satellite.System], ofAll)).OfType<PatternComparison>()];
        Coverage = inView.Length > 0 ? (double)comparisons.Count(one => one.Factors is not null) / inView.Length : null;
        Verdict.Test(epoch, comparisons);
    }

    private void Keep(Satellite satellite, SignalSample sample)
    {
        if (_looks[satellite] is { ElevationDegrees: >= ArcWindow.MaskDegrees } look)
        {
            ref ArcWindow? window = ref CollectionsMarshal.GetValueRefOrAddDefault(_windows, satellite, out _);
            window ??= new ArcWindow();
            window.Add(_closing, look.ToVector3(), sample);
        }
    }

    // Interference may spare some satellites, so the closest comparison counts, with a common part taken off or without.
    private PatternComparison? Closest(Match match, long epoch, params ReadOnlySpan<Vector2[]?> commonParts)
    {
        PatternComparison? closest = match.Comparison;
        foreach (Vector2[]? commonDb in commonParts)
        {
            PatternComparison? mended = commonDb is null ? null : Compare(match.Satellite, match.Window.Less(commonDb, epoch)).Comparison;
            closest = mended?.Mismatch < closest?.Mismatch ? mended : closest;
        }

        return closest;
    }

    // Against the likeliest pass of its system. GLONASS satellites take over each other's tracks from day to day.
    private Match Compare(Satellite satellite, ArcWindow window)
    {
        Vector3 middle = window.Middle;
        Match? best = null;
        foreach (SignalPass pass in _pattern.Passes.Where(pass => pass.System == satellite.System))
        {
            int knot = 0;
            while (knot < pass.Knots.Length && Vector3.DistanceSquared(pass.Knots[knot], middle) > NearKnotSquared)
            {
                knot++;
            }

            if (knot == pass.Knots.Length || window.Against(pass, knot, out float offsetSteps) is not { } ripples)
            {
                continue;
            }

            PatternComparison? found = PatternComparison.OnTrack(satellite, middle, ripples, offsetSteps);
            bool hasAsClose = best?.Comparison?.Mismatch <= found?.Mismatch;
            if (found is not null && !hasAsClose)
            {
                best = new Match(satellite, window, found, pass, knot);
            }
        }

        return best ?? new Match(satellite, window, PatternComparison.OffTrack(satellite, window, _ceiling.At(middle)), null, 0);
    }

    /// <param name="Pass">The learnt track that it was compared with; null off them.</param>
    private sealed record Match(Satellite Satellite, ArcWindow Window, PatternComparison? Comparison, SignalPass? Pass, int Knot);
}
