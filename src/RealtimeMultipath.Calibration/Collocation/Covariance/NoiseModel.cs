using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Covariance;

/// <summary>
/// All of a signal that is not the station's mapped multipath: white noise, and a process that stands for the atmosphere and for
/// the neighbours' multipath. Both are learned by elevation; the first also by signal strength, and the second by day.
/// </summary>
internal sealed class NoiseModel
{
    // The diffuse variance is known to about this fraction of the whole, so no less than that is left for the noise.
    // A short baseline has no atmosphere, and what the diffuse field misses there repeats as well as the field does.
    private const double LeastFraction = 0.03;
    private const double LeastFractionOfCarrier = 0.01;

    // The atmosphere's variogram still rises at the longest lag: the troposphere's a little, and the ionosphere's steeply.
    private const double SillOverLongest = 1.5;
    private const double IonosphereSillOverLongest = 3;

    // Below the resolution of RINEX. It keeps a noiseless input from dividing by zero.
    private const double LeastMm2 = 0.01;

    // Four minutes at 30 s: about where multipath and the atmosphere compete.
    private const int DayLag = 8;

    // Each class doubles the power, and so halves a tracking loop's variance. Together they reach beyond 100 dB-Hz.
    private const int StrengthClasses = 34;
    private const int StrengthClassDb = 3;

    private readonly (float WhiteMm2, float ProcessMm2, float Seconds)[] _rings;
    private readonly float[] _byStrength = new float[StrengthClasses];
    private readonly Dictionary<DateOnly, float> _byDay;

    private NoiseModel(Variogram variogram, DiffuseCovariance? diffuse)
    {
        double[][] whole = variogram.MeanOf(increment => increment.Square), seconds = variogram.MeanOf(increment => increment.Seconds);
        _rings =
        [
            .. DiffuseIn(variogram, whole, diffuse)
                .Select((known, ring) => Fit(variogram.Signal, variogram.WhiteMm2[ring], whole[ring], known, seconds[ring])),
        ];
        _byDay = FactorsBy(variogram, whole, DayLag, (pass, _, _) => pass.Date).ToDictionary();
        Array.Fill(_byStrength, 1);
        foreach ((int strength, float factor) in variogram.Signal.Kind == SignalKind.Carrier
            ? FactorsBy(
                variogram, whole, 1, (_, series, i) => Math.Min(series.StrengthsDbHz[i], series.StrengthsDbHz[i + 1]) / StrengthClassDb)
            : [])
        {
            _byStrength[strength] = factor;
        }
    }

    /// <summary>Sets the filters of some passes.</summary>
    /// <param name="diffuse">Null to count the diffuse field as noise.</param>
    public static void Apply(IEnumerable<Variogram> variograms, DiffuseCovariance? diffuse, IEnumerable<Pass> passes)
    {
        Dictionary<Signal, NoiseModel> models = variograms.ToDictionary(one => one.Signal, one => new NoiseModel(one, diffuse));
        foreach (Pass pass in passes)
        {
            foreach (Series series in pass.Series)
            {
                models[series.Signal].SetFilter(pass, series);
            }
        }
    }

    /// <summary>The least noise whose variogram is nowhere below the measured one: too much costs little, and too little harms.</summary>
    internal static (float WhiteMm2, float ProcessMm2, float Seconds) Fit(
        Signal signal, double whiteMm2, double[] whole, double[] diffuse, double[] seconds)
    {
        double least = signal.Kind == SignalKind.Carrier ? LeastFractionOfCarrier : LeastFraction;
        double sill = signal.HoldsIonosphere ? IonosphereSillOverLongest : SillOverLongest;
        double[] noise = [.. whole.Zip(diffuse, (all, known) => Math.Max(all - known, least * all))];
        double white = Math.Max(LeastMm2, whiteMm2);
        double rate = noise.Zip(seconds, (mm2, lag) => (mm2 - white) / Math.Max(1, lag)).Max();
        double process = Math.Max(LeastMm2, sill * (noise.Max() - white));
        return ((float)white, (float)process, (float)(process / Math.Max(rate, LeastMm2 / Day.Seconds)));
    }

    // The fraction of the station's own increments that the diffuse field explains is pooled over the rings. Ring by ring, every misfit
    // of its model would count as noise.
    private static double[][] DiffuseIn(Variogram variogram, double[][] whole, DiffuseCovariance? diffuse)
    {
        if (diffuse is null)
        {
            return Array.ConvertAll(whole, _ => new double[Variogram.Lags]);
        }

        double[][] own = [.. variogram.MeanOf(increment => increment.Product).Zip(variogram.WhiteMm2, (products, white) =>
            Array.ConvertAll(products, product => Math.Max(0, product - (diffuse.WhiteFraction * white))))];
        if (variogram.Signal.Kind == SignalKind.Carrier)
        {
            return Array.ConvertAll(own, ring => Array.ConvertAll(ring, mm2 => diffuse.OwnFraction * mm2));
        }

        double[] explained = new double[Variogram.Lags];
        double[] all = new double[Variogram.Lags];
        Func<Increment, double> modelled = diffuse.VariogramOf(variogram.Signal);
        foreach (Increment increment in variogram.Increments)
        {
            double weight = 1 / (LeastMm2 + whole[increment.Ring][increment.Lag]);
            explained[increment.Lag] += weight * modelled(increment);
            all[increment.Lag] += weight * own[increment.Ring][increment.Lag];
        }

        double fraction = 0;
        double[] fractions = [.. explained.Zip(all, (part, total) => fraction = total > 0 ? Math.Min(1, part / total) : fraction)];
        return Array.ConvertAll(own, ring => ring.Zip(fractions, (mm2, part) => mm2 * part).ToArray());
    }

    /// <summary>How many times the expected variance the samples of each class show.</summary>
    private static IEnumerable<(T Class, float Factor)> FactorsBy<T>(
        Variogram variogram, double[][] expected, int lag, Func<Pass, Series, int, T> classOf) where T : notnull
    {
        // As if each class had this many more samples with a factor of 1.
        const int PriorSamples = 20;
        Dictionary<T, (double Sum, int Count)> classes = [];
        foreach ((Pass pass, Series series) in variogram.Series)
        {
            for (int i = 0; i + lag < series.Length; i += Math.Max(lag / 2, 3))
            {
                if (series.Arcs[i] == series.Arcs[i + lag]
                    && pass.Seconds[series.At[i + lag]] - pass.Seconds[series.At[i]] <= 2 * lag * variogram.StepSeconds)
                {
                    double change = series.Left[i + lag] - series.Left[i];
                    double usual = LeastMm2 + expected[Variogram.RingOf(pass.Elevations[series.At[i]])][int.Log2(lag)];
                    (double sum, int count) = classes.GetValueOrDefault(classOf(pass, series, i), (PriorSamples, PriorSamples));
                    classes[classOf(pass, series, i)] = (sum + (change * change / 2 / usual), count + 1);
                }
            }
        }

        return classes.Select(entry => (entry.Key, (float)(entry.Value.Sum / entry.Value.Count)));
    }

    private void SetFilter(Pass pass, Series series)
    {
        float day = _byDay.GetValueOrDefault(pass.Date, 1);
        (int ring, int seconds, float carry) last = default;
        for (int i = 0; i < series.Length; i++)
        {
            int ring = Variogram.RingOf(pass.Elevations[series.At[i]]);
            int seconds = i > 0 && series.Arcs[i] == series.Arcs[i - 1] ? pass.Seconds[series.At[i]] - pass.Seconds[series.At[i - 1]] : 0;
            (float white, float process, float lasts) = _rings[ring];
            last = (ring, seconds) == (last.ring, last.seconds) ? last : (ring, seconds, seconds > 0 ? MathF.Exp(-seconds / lasts) : 0);
            float strength = series.StrengthsDbHz.Length > 0 ? _byStrength[series.StrengthsDbHz[i] / StrengthClassDb] : 1;
            series.Filter.Set(i, white * strength * Math.Max(1, MathF.Sqrt(day)), process * day, last.carry);
        }
    }
}
