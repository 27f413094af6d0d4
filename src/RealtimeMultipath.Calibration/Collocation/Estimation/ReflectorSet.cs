using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>Finds a station's reflectors one after another, and keeps those that are its own and stand out of the clutter.</summary>
internal sealed class ReflectorSet
{
    // A day of four systems determines a reflector far better than a real one keeps to its model, so more would add only time.
    private const int MaxPoints = 110_000;

    // These bound the time. What they leave goes to the diffuse field.
    private const int MaxReflectors = 40;
    private const int MaxSearches = 4;
    private const int MaxFailures = 3;

    // Chance explains about 1 for each unknown, and the best of a search's hundred thousand tries counts as their logarithm more.
    private const int SearchFreedom = 12;

    // Diffuse multipath that happens to look like a wave reaches 3 times what chance does.
    private const double MinEvidence = 4;

    // An echo that is three times as strong on one half of the bands is rather diffuse on those. Half as much is worth a second try.
    private const double MaxImbalance = 3;
    private const double DoubtfulImbalance = 2;

    private readonly ReflectorPass[] _passes;
    private readonly (int First, int Second)[] _pairs;
    private readonly List<Found> _found = [];

    private ReflectorSet(IReadOnlyList<Pass> passes)
    {
        _passes = [.. Pass.Latest(passes, MaxPoints).Select(pass => new ReflectorPass(pass))];
        _pairs = WaveSums.PairsOf(_passes.SelectMany(pass => pass.Pass.Series, (_, series) => series.Signal));
    }

    private double Squares => _passes.Sum(pass => pass.Squares);

    /// <summary>Leaves some of the passes with the reflectors taken out, and with other filters.</summary>
    /// <param name="known">From an earlier fit.</param>
    /// <param name="search">False to refit the known ones only.</param>
    public static Reflector[] Fit(IReadOnlyList<Pass> passes, IReadOnlyList<Reflector> known, bool search)
    {
        ReflectorSet set = new(passes);
        foreach (Series series in set._passes.SelectMany(pass => pass.Pass.Series))
        {
            series.Reset();
        }

        foreach (Reflector reflector in known)
        {
            set.Subtract(reflector, 1);
        }

        set.LearnNoise();
        set._found.AddRange(known.Select(reflector => new Found(reflector, WaveSums.ClutterAround(set._passes, set._pairs, reflector), 0)));
        set.Refit();
        if (search)
        {
            set.Search();
        }

        return [.. set._found.Select(found => found.Reflector)];
    }

    // Each reflector that goes lowers the noise for the rest.
    private void LearnNoise()
    {
        Pass[] passes = Array.ConvertAll(_passes, pass => pass.Pass);
        NoiseModel.Apply(Variogram.Of(passes, Variogram.RoughStarts), null, passes);
        foreach (ReflectorPass pass in _passes)
        {
            pass.Forget();
        }
    }

    private void Subtract(Reflector reflector, float factor)
    {
        bool[] reach = reflector.Reach(1);
        foreach (ReflectorPass pass in _passes)
        {
            pass.Subtract(reflector, reach, factor);
        }
    }

    private void Search()
    {
        ReflectorSearch search = new(_passes);
        List<Candidate> tried = [];

        // The search is repeated for as long as it finds more.
        int before = -1;
        for (int count = 0; count < MaxSearches && _found.Count > before; count++)
        {
            before = _found.Count;
            int failures = 0;
            List<Reflector> fitted = [];
            foreach (Candidate candidate in search.Run(tried).TakeWhile(_ => failures < MaxFailures && _found.Count < MaxReflectors))
            {
                if (!fitted.Exists(candidate.IsPartOf))
                {
                    Found found = FitFrom(candidate.Seed(search.Focus(candidate)));
                    tried.Add(candidate);
                    fitted.Add(found.Reflector);
                    failures = Keep(found) ? 0 : failures + 1;
                }
            }

            if (_found.Count > before)
            {
                LearnNoise();
                Refit();
            }
        }
    }

    /// <summary>The result is taken out of the passes.</summary>
    private Found FitFrom(Reflector seed)
    {
        Found found = Grow(seed, WaveSums.ClutterAround(_passes, _pairs, seed));

        // A wave that all fell to the lower carriers may be the upper ones' wave of a nearer reflector, or the other way round.
        double imbalance = LowerOverUpper(found.Reflector);
        if (imbalance is < 1 / DoubtfulImbalance or > DoubtfulImbalance && EvidenceFor(found) >= MinEvidence)
        {
            float ratio = MathF.Pow((float)Band.L2.WavelengthOverL1(), imbalance > 1 ? -1 : 1);
            Subtract(found.Reflector, -1);
            Found other = Grow(found.Reflector with { OffsetMetres = ratio * found.Reflector.OffsetMetres }, found.Clutter);
            if (other.Explained > found.Explained)
            {
                return other;
            }

            Subtract(other.Reflector, -1);
            Subtract(found.Reflector, 1);
        }

        return found;
    }

    // Each fit sharpens the offset, with which the wave can be followed further over the sky.
    private Found Grow(Reflector start, double clutter)
    {
        // Steps of 24°, of which six cross the sky. One that explains under 4 % more has found the whole lobe.
        const int MaxGrowths = 6, ReachCells = 6;
        const double Growing = 1.04;
        double squares = Squares, before = 0;
        Reflector first =
            ReflectorFit.Run(new WaveSums(_passes, _pairs, start.OffsetMetres, start.Reach(ReachCells)), start, clutter).Reflector;
        Subtract(first, 1);
        Found found = new(first, clutter, squares - Squares);
        for (int count = 1; count < MaxGrowths && found.Explained > Growing * before && EvidenceFor(found) >= MinEvidence / 3; count++)
        {
            before = found.Explained;
            Reflector next = Improve(found, ReachCells).Reflector;
            found = new Found(next, clutter, squares - Squares);
        }

        return found;
    }

    // The sums' weights are approximate, so fitting to what is left makes the result exact.
    private Found Improve(Found before, int reachCells)
    {
        WaveSums sums = new(_passes, _pairs, before.Reflector.OffsetMetres, before.Reflector.Reach(reachCells));
        sums.Restore(before.Reflector);
        var fit = ReflectorFit.Run(sums, before.Reflector, before.Clutter);
        Subtract(before.Reflector, -1);
        Subtract(fit.Reflector, 1);
        return new Found(fit.Reflector, before.Clutter, fit.Explained);
    }

    // An earlier one was fitted with the later ones still in its way.
    private void Refit()
    {
        // Its lobe is known by now, so half a step of growth is enough.
        const int ReachCells = 3;
        Found[] all = [.. _found];
        _found.Clear();
        foreach (Found found in all)
        {
            Keep(Improve(found, ReachCells));
        }
    }

    /// <param name="found">It is taken out of the passes, and is put back if it is not kept.</param>
    private bool Keep(Found found)
    {
        bool isReal = EvidenceFor(found) >= MinEvidence && LowerOverUpper(found.Reflector) is >= 1 / MaxImbalance and <= MaxImbalance
            && IsOwn(found.Reflector);
        if (isReal)
        {
            _found.Add(found);
        }
        else
        {
            Subtract(found.Reflector, -1);
        }

        return isReal;
    }

    // Against each side, more than half of it must show. Else it is a neighbour's.
    private bool IsOwn(Reflector reflector)
    {
        bool[] reach = reflector.Reach(1);
        (double Squares, double A, double B)[] sides = Array.ConvertAll(_passes, pass => pass.TestSides(reflector, reach));
        return Math.Min(sides.Sum(side => side.A), sides.Sum(side => side.B)) >= -sides.Sum(side => side.Squares) / 2;
    }

    // Each band has two unknowns, and the envelope one for each bell of its smoothing.
    private double EvidenceFor(Found found) => found.Explained / found.Clutter / (SearchFreedom
        + (2 * _pairs.Count(pair => pair.First == pair.Second))
        + (found.Reflector.Envelope.Count(strength => strength > 0) / EnvelopeFit.CellsPerUnknown));

    /// <summary>Of the mean amplitudes in cycles; 1 if only one half of the bands is observed.</summary>
    private double LowerOverUpper(Reflector reflector)
    {
        double MeanOf(bool upper) => _pairs.Select(pair => (Band)pair.Second).Distinct().Where(band => CarrierPair.IsUpper(band) == upper)
            .Select(band => 1e-9 + (reflector.AmplitudesMm[(int)band].Magnitude / band.WavelengthOverL1())).DefaultIfEmpty().Average();
        return (MeanOf(upper: false), MeanOf(upper: true)) is ( > 0 and var lower, > 0 and var upper) ? lower / upper : 1;
    }

    /// <param name="Clutter">See <see cref="WaveSums.ClutterAround"/>.</param>
    /// <param name="Explained">By how much it lowers the weighted squares.</param>
    private sealed record Found(Reflector Reflector, double Clutter, double Explained);
}
