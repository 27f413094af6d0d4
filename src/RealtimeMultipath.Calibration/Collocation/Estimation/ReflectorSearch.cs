using System.Numerics;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// Looks for reflectors in the residuals of a station's passes, through small windows on the sky. In each window a reflector's echo is a
/// plane wave, and so a peak in the spectrum. <see cref="WindowSpectrum"/> scores each bin on each band, in such a way that one reflector
/// has the same bin on all bands. This class joins the bands' scores, and picks each window's best bin.
/// <para>
/// The bands fall into two halves: the upper carriers, at about L1's frequency, and the lower ones, such as L2 and L5.
/// </para>
/// </summary>
internal sealed class ReflectorSearch
{
    // In sigmas. It only saves time: whether a candidate is a reflector is decided once it is fitted.
    private const float MinScore = 3;

    // The eight bins around one that has been tried count as tried too.
    private const float TriedWithinBins = 1.5f;

    private readonly ReflectorPass[] _passes;
    private readonly Band[] _bands;
    private readonly bool _hasTwoSides;
    private readonly SearchWindow[] _windows;
    private readonly WindowSpectrum _spectrum = new();

    /// <param name="passes">Each search reads what is left in them by then, after the reflectors that have been taken out.</param>
    public ReflectorSearch(ReflectorPass[] passes)
    {
        _passes = passes;
        _bands = [.. passes.SelectMany(pass => pass.Pass.Bands).Distinct().Order()];
        _hasTwoSides = passes.Any(pass => pass.Pass.Series.Any(series => series.Split.Length > 0));
        _windows = SearchWindow.Cover(passes);
    }

    /// <summary>The best of each window, the clearest first.</summary>
    /// <param name="tried">These are passed over.</param>
    public List<Candidate> Run(List<Candidate> tried)
    {
        // The neighbours form two groups, called sides, and a wave must show against both to be this station's own.
        // Where there is only one side, it stands for both.
        float[]?[][] sideA = Array.ConvertAll(_passes, pass => pass.WeightedAgainst(sideB: false));
        float[]?[][] sideB = _hasTwoSides ? Array.ConvertAll(_passes, pass => pass.WeightedAgainst(sideB: true)) : sideA;
        List<Candidate> candidates = [];
        for (int window = 0; window < _windows.Length; window++)
        {
            Candidate best = BestIn(window, sideA, sideB, tried.FindAll(earlier => earlier.Window == window));
            if (best.Score >= MinScore)
            {
                candidates.Add(best);
            }
        }

        return [.. candidates.OrderByDescending(candidate => candidate.Score)];
    }

    /// <summary>A candidate's whole offset in metres, of which its spectrum shows only the part across the line of sight.</summary>
    public Vector3 Focus(Candidate candidate) =>
        new ReflectorFocus(_windows[candidate.Window], _passes, _bands).BestOffsetNear(candidate.OffsetMetres);

    /// <returns>With a score of 0 if no new bin scores higher.</returns>
    private Candidate BestIn(int number, float[]?[][] sideA, float[]?[][] sideB, List<Candidate> tried)
    {
        SearchWindow window = _windows[number];
        HalfOfBands upper = new();
        HalfOfBands lower = new();
        foreach (Band band in _bands)
        {
            HalfOfBands half = CarrierPair.IsUpper(band) ? upper : lower;
            if (_spectrum.AddScores(window, band, sideA, sideB, half.ScoreSums))
            {
                half.BandCount++;
            }
        }

        Candidate best = new(number, window.Centre, OffsetMetres: default, Score: 0);
        if (upper.BandCount + lower.BandCount == 0)
        {
            return best;
        }

        for (int bin = 0; bin < WindowSpectrum.Bins.Length; bin++)
        {
            // A wave on the upper or the lower carriers alone is no reflector, and would be split between them by guesswork.
            float score = Math.Min(upper.ScoreOf(bin), lower.ScoreOf(bin));
            if (score > best.Score)
            {
                Vector3 offsetMetres = OffsetOf(WindowSpectrum.Bins[bin], window);
                if (IsNew(offsetMetres, tried))
                {
                    best = best with { OffsetMetres = offsetMetres, Score = score };
                }
            }
        }

        return best;
    }

    private static Vector3 OffsetOf(SpectrumBin bin, SearchWindow window) =>
        WindowSpectrum.MetresPerBin * ((bin.X * window.Across) + (bin.Y * window.Up));

    private static bool IsNew(Vector3 offsetMetres, List<Candidate> tried) =>
        tried.TrueForAll(earlier => Vector3.Distance(earlier.OffsetMetres, offsetMetres) > TriedWithinBins * WindowSpectrum.MetresPerBin);

    /// <summary>The scores of the upper carriers together, or of the lower ones.</summary>
    private sealed class HalfOfBands
    {
        /// <summary>By bin.</summary>
        public float[] ScoreSums { get; } = new float[WindowSpectrum.Bins.Length];

        public int BandCount { get; set; }

        /// <summary>
        /// In sigmas, since a sum's sigma grows with the root of its terms' number. A half without data scores so high that the other
        /// half decides alone.
        /// </summary>
        public float ScoreOf(int bin) => BandCount > 0 ? ScoreSums[bin] / MathF.Sqrt(BandCount) : float.MaxValue;
    }
}
