using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>Where a reflector may be.</summary>
/// <param name="Window">The number of the window that shows it.</param>
/// <param name="Score">How far it stands out of that window's spectrum, in sigmas.</param>
internal sealed record Candidate(int Window, Vector3 Centre, Vector3 OffsetMetres, float Score)
{
    // A little wider than the window.
    private const float SeedRadians = 0.17f;

    // Two peaks nearer than this are one.
    private const float SameMetres = 0.7f;

    /// <summary>A reflector to start a fit from, lit around the window.</summary>
    public Reflector Seed(Vector3 offsetMetres) => new(
        offsetMetres,
        [
            .. Enumerable.Range(0, SkyCells.Count)
                .Select(cell => MathF.Exp((Vector3.Dot(SkyCells.CentreOf(cell).Direction, Centre) - 1) / (SeedRadians * SeedRadians)))
                .Select(strength => strength > 0.1f ? strength : 0),
        ],
        new Complex[Bands.Count]);

    /// <summary>Several windows show one reflector. A wave does not tell an offset from its opposite.</summary>
    public bool IsPartOf(Reflector reflector)
    {
        Vector3 across = reflector.OffsetMetres - (Vector3.Dot(reflector.OffsetMetres, Centre) * Centre);
        return Math.Min(Vector3.Distance(across, OffsetMetres), Vector3.Distance(-across, OffsetMetres)) < SameMetres;
    }
}

/// <summary>
/// Looks for reflectors through windows on the sky. In each, a reflector is a plane wave, and so a peak in the spectrum. Each band's
/// spectrum is scaled by its wavelength, so that the peaks of all bands fall on one place.
/// </summary>
internal sealed class ReflectorSearch
{
    // A wider window would blur the peak of a reflector 7 m away, whose wave bends within it.
    private const float WindowRadians = 7 * MathF.PI / 180;
    private const float ReachRadians = 2.7f * WindowRadians;

    // On L1. The spectrum then reaches to 9 m; what is further off is left to the diffuse field.
    private const float CellRadians = 2 * ReachRadians / Spectrum.Side;
    private const int Half = Spectrum.Side / 2;

    // A nearer reflector's wave is as broad as an antenna's pattern.
    private const int LowestBin = 2;

    // Only to save time: whether a candidate is a reflector is decided once it is fitted.
    private const float MinScore = 3;

    private static readonly float MetresPerBin = (float)Band.L1.WavelengthMetres() / (Spectrum.Side * CellRadians);

    private static readonly (int X, int Y, int Ring)[] Bins =
    [
        .. from y in Enumerable.Range(0, Half)
           from x in Enumerable.Range(1 - Half, Spectrum.Side - 1)
           let ring = (int)MathF.Round(float.Hypot(x, y))
           where (y > 0 || x > 0) && ring is >= LowestBin and < Half
           select (x, y, ring),
    ];

    private readonly ReflectorPass[] _passes;
    private readonly Band[] _bands;
    private readonly bool _hasSides;
    private readonly Window[] _windows;
    private readonly Spectrum _spectrum = new();

    public ReflectorSearch(ReflectorPass[] passes)
    {
        _passes = passes;
        _bands = [.. passes.SelectMany(pass => pass.Pass.Bands).Distinct().Order()];
        _hasSides = passes.Any(pass => pass.Pass.Series.Any(series => series.Split.Length > 0));
        IEnumerable<SkyPoint> centres =
            from elevation in (int[])[18, 36, 54, 72]
            let count = (int)MathF.Round(20 * float.CosPi(elevation / 180f))
            from place in Enumerable.Range(0, count)
            select new SkyPoint(360 * (place + 0.5f) / count, elevation);
        _windows = [.. centres.Select(centre => new Window(centre.Direction, passes))];
    }

    /// <summary>The best of each window, the clearest first.</summary>
    /// <param name="tried">These are passed over.</param>
    public List<Candidate> Run(List<Candidate> tried)
    {
        float[]?[][] sideA = Array.ConvertAll(_passes, pass => pass.WeightedAgainst(sideB: false));
        float[]?[][] sideB = _hasSides ? Array.ConvertAll(_passes, pass => pass.WeightedAgainst(sideB: true)) : sideA;
        return
        [
            .. Enumerable.Range(0, _windows.Length)
                .Select(window => BestIn(window, sideA, sideB, tried.FindAll(earlier => earlier.Window == window)))
                .Where(candidate => candidate.Score >= MinScore)
                .OrderByDescending(candidate => candidate.Score),
        ];
    }

    /// <summary>Adds how far the reflector lies along the line of sight, which bends its wave, and sharpens the rest.</summary>
    public Vector3 Focus(Candidate candidate)
    {
        Window window = _windows[candidate.Window];
        (int Band, (Vector3 Direction, float Value)[] Points)[] bands = Array.ConvertAll(_bands, band => ((int)band, window.Points
            .Where(point => _passes[point.Pass].Pass.Bands.Contains(band))
            .Select(point => (_passes[point.Pass].Points[point.Place].Direction,
                MathF.Sqrt(point.Weight) * _passes[point.Pass].Weighted(band)[point.Place]))
            .ToArray()));
        float[] norms = Array.ConvertAll(bands, band => 1e-9f + band.Points.Sum(point => point.Value * point.Value));
        float PowerAt(Vector3 offset)
        {
            float upper = 1;
            float lower = 1;
            for (int i = 0; i < bands.Length; i++)
            {
                Vector2 sum = default;
                foreach ((Vector3 direction, float value) in bands[i].Points)
                {
                    sum += value * Reflector.PhasorOf(Vector3.Dot(offset, direction), bands[i].Band);
                }

                float power = sum.LengthSquared() / norms[i];
                (upper, lower) = CarrierPair.IsUpper((Band)bands[i].Band) ? (upper + power, lower) : (upper, lower + power);
            }

            return upper * lower;
        }

        Vector3 best = Enumerable.Range(-6, 13).Select(step => candidate.OffsetMetres + (1.5f * step * window.Centre)).MaxBy(PowerAt);
        foreach (Vector3 step in ((float[])[0.5f, 0.25f]).SelectMany(
            _ => (Vector3[])[MetresPerBin * window.Across, MetresPerBin * window.Up, 1.5f * window.Centre], (size, axis) => size * axis))
        {
            best = ((Vector3[])[best, best + step, best - step]).MaxBy(PowerAt);
        }

        return best;
    }

    private Candidate BestIn(int number, float[]?[][] sideA, float[]?[][] sideB, List<Candidate> tried)
    {
        Window window = _windows[number];
        float[][] halves = [new float[Bins.Length], new float[Bins.Length]];
        int[] counts = [0, 0];
        foreach (Band band in _bands)
        {
            _spectrum.Clear();
            float cellsPerRadian = 1 / (CellRadians * (float)band.WavelengthOverL1());
            foreach ((int pass, int place, float x, float y, float weight) in window.Points)
            {
                if (sideA[pass][(int)band] is { } a)
                {
                    int cell = Spectrum.PlaceOf((int)MathF.Round(x * cellsPerRadian), (int)MathF.Round(y * cellsPerRadian));
                    _spectrum.Real[cell] += weight * a[place];
                    _spectrum.Imaginary[cell] += weight * sideB[pass][(int)band]![place];
                }
            }

            int half = CarrierPair.IsUpper(band) ? 0 : 1;
            counts[half] += AddScores(halves[half]) ? 1 : 0;
        }

        // A wave on the upper or the lower carriers alone is no reflector, and would be split between them by guesswork.
        Candidate best = new(number, window.Centre, default, 0);
        for (int bin = 0; bin < Bins.Length && counts.Sum() > 0; bin++)
        {
            float ScoreOf(int half) => counts[half] > 0 ? halves[half][bin] / MathF.Sqrt(counts[half]) : float.MaxValue;
            if (Math.Min(ScoreOf(0), ScoreOf(1)) is var score && score > best.Score)
            {
                Vector3 offset = MetresPerBin * ((Bins[bin].X * window.Across) + (Bins[bin].Y * window.Up));
                bool isNew = tried.TrueForAll(earlier => Vector3.Distance(earlier.OffsetMetres, offset) > 1.5f * MetresPerBin);
                best = isNew ? best with { OffsetMetres = offset, Score = score } : best;
            }
        }

        return best;
    }

    // The two sides went in as real and imaginary part. Their product is the station's own power, in units of what is usual at
    // that distance.
    private bool AddScores(float[] scores)
    {
        // The innermost rings have too few bins for a mean of their own.
        const int RingsAround = 3;
        if (!_spectrum.Imaginary.AsSpan().ContainsAnyExcept(0))
        {
            return false;
        }

        _spectrum.Transform();
        Span<float> own = stackalloc float[Bins.Length];
        Span<(float Sum, int Count)> rings = stackalloc (float, int)[Half + RingsAround];
        for (int bin = 0; bin < Bins.Length; bin++)
        {
            int plus = Spectrum.PlaceOf(Bins[bin].X, Bins[bin].Y);
            int minus = Spectrum.PlaceOf(-Bins[bin].X, -Bins[bin].Y);
            Vector2 a = new(_spectrum.Real[plus] + _spectrum.Real[minus], _spectrum.Imaginary[plus] - _spectrum.Imaginary[minus]);
            Vector2 b = new(_spectrum.Imaginary[plus] + _spectrum.Imaginary[minus], _spectrum.Real[minus] - _spectrum.Real[plus]);
            ref (float Sum, int Count) ring = ref rings[Bins[bin].Ring];
            own[bin] = Vector2.Dot(a, b);
            ring.Sum += MathF.Sqrt(MathF.Sqrt(a.LengthSquared() * b.LengthSquared()));
            ring.Count++;
        }

        // The mean of amplitudes, and not of powers, so that a peak does little to raise its own bar.
        Span<float> usual = stackalloc float[Half];
        for (int ring = LowestBin; ring < Half; ring++)
        {
            float sum = 0;
            int count = 0;
            foreach ((float more, int bins) in rings[Math.Max(0, ring - RingsAround)..(ring + RingsAround + 1)])
            {
                sum += more;
                count += bins;
            }

            usual[ring] = (4 / MathF.PI * sum * sum / (count * count)) + float.Epsilon;
        }

        for (int bin = 0; bin < Bins.Length; bin++)
        {
            scores[bin] += (own[bin] / usual[Bins[bin].Ring]) - 1;
        }

        return true;
    }

    private sealed class Window
    {
        public Window(Vector3 centre, ReflectorPass[] passes)
        {
            Centre = centre;
            Across = Vector3.Normalize(Vector3.Cross(centre, Vector3.UnitZ));
            Up = Vector3.Cross(Across, centre);
            float nearest = MathF.Cos(ReachRadians);
            for (int pass = 0; pass < passes.Length; pass++)
            {
                SkyPoint[] points = passes[pass].Points;
                for (int place = 0; place < points.Length; place++)
                {
                    if (Vector3.Dot(points[place].Direction, centre) is var cosine && cosine > nearest)
                    {
                        float weight = MathF.Exp((cosine - 1) / (WindowRadians * WindowRadians));
                        Points.Add(
                            (pass, place, Vector3.Dot(points[place].Direction, Across), Vector3.Dot(points[place].Direction, Up), weight));
                    }
                }
            }
        }

        public Vector3 Centre { get; }

        public Vector3 Across { get; }

        public Vector3 Up { get; }

        public List<(int Pass, int Place, float X, float Y, float Weight)> Points { get; } = [];
    }
}
