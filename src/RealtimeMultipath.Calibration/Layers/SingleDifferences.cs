using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>
/// A station's code and phase errors as its differences to a receiver nearby, which shares orbits, clocks and atmosphere.
/// </summary>
internal sealed class SingleDifferences
{
    private readonly RangeModel _own;
    private readonly RangeModel _other;
    private readonly Dictionary<SignalName, Collected> _signals = [];

    private SingleDifferences(RangeModel own, RangeModel other)
    {
        _own = own;
        _other = other;
    }

    /// <param name="own">With all its signals, as has <paramref name="other"/>.</param>
    public static DayErrors Of(SolvedDay solved, StationDay own, StationDay other, OrbitArchive orbits)
    {
        // Nothing is logged, since solving the day has already given the warnings about its orbits.
        DayOrbits sky = new(solved.Date, [own, other], orbits, RunLog.Silent);
        RangeModel ModelOf(StationDay day)
        {
            RangeModel model = new(day, sky, null, null);
            return solved[day.Name]!.Facts.Occupations is { } occupations ? model.Over(occupations) : model;
        }

        SingleDifferences differences = new(ModelOf(own), ModelOf(other));
        differences.Collect(solved);
        Dictionary<SignalName, ErrorSample[]> signals = differences.WithoutClocks();
        return new DayErrors(signals, DayErrors.IntervalOf(signals.Values.SelectMany(samples => samples).Select(sample => sample.Second)));
    }

    /// <summary>The other receiver's signal on the same band: the same signal, else one of the same modulation, else by rank.</summary>
    private static SignalSeries? PartnerOf(SignalSeries own, IEnumerable<SignalSeries> others) => others
        .Where(other => other.Name.Band == own.Name.Band)
        .OrderByDescending(other => other.Name == own.Name)
        .ThenByDescending(other => other.Name.HasModulationOf(own.Name))
        .ThenBy(other => other.Name.Rank)
        .FirstOrDefault();

    private void Collect(SolvedDay solved)
    {
        StationDay own = _own.Observed;
        StationDay other = _other.Observed;
        Viewpoint here = _own.ViewpointAt(solved[own.Name]!.Facts.Position);
        Viewpoint there = _other.ViewpointAt(solved[other.Name]!.Facts.Position);
        ILookup<Satellite, ShortSample> phases = solved.ShortDifferences(own.Name, other.Name)!.ToLookup(sample => sample.Satellite);
        (int Second, int Row)[] epochs = [.. own.Epochs.Where(epoch => other.RowOf(epoch.Second) >= 0)];
        foreach (Satellite satellite in own.Satellites.Intersect(other.Satellites))
        {
            Dictionary<int, PerBand<float>> millimetres = phases[satellite]
                .DistinctBy(sample => ShortBaseline.NormalPointOf(sample.Second))
                .ToDictionary(sample => ShortBaseline.NormalPointOf(sample.Second), sample => sample.Mm);
            (SignalSeries Own, SignalSeries Other)[] pairs =
            [
                .. from series in own.Signals!.Of(satellite)
                   let partner = PartnerOf(series, other.Signals!.Of(satellite))
                   where partner is not null
                   select (series, partner),
            ];
            foreach ((int second, int row) in epochs)
            {
                if (_own.TrySight(here, satellite, second, row, out Sighting near) && near.ElevationDegrees > 0
                    && _other.TrySight(there, satellite, second, other.RowOf(second), out Sighting far))
                {
                    PerBand<float> phase = millimetres.GetValueOrDefault(ShortBaseline.NormalPointOf(second), PerBand.Missing);
                    foreach ((SignalSeries ownSeries, SignalSeries otherSeries) in pairs)
                    {
                        Add(ownSeries, otherSeries, near, far, phase[(int)ownSeries.Name.Band]);
                    }
                }
            }
        }
    }

    private void Add(SignalSeries own, SignalSeries other, in Sighting near, in Sighting far, float phaseMm)
    {
        SignalValues here = own.Read(near.Row);
        SignalValues there = other.Read(far.Row);
        if (!here.Carrier.HasCode || !there.Carrier.HasCode)
        {
            return;
        }

        if (!_signals.TryGetValue(own.Name, out Collected? signal))
        {
            signal = new Collected();
            _signals[own.Name] = signal;
        }

        double wavelengthMetres = _own.Sky[near.Satellite]!.WavelengthMetres(own.Name.Band);
        signal.Samples.Add(new ErrorSample
        {
            Satellite = near.Satellite,
            Second = near.Second,
            AzimuthDegrees = near.AzimuthDegrees,
            ElevationDegrees = near.ElevationDegrees,
            PhaseCycles = (float)(phaseMm / 1000 / wavelengthMetres),
        });
        signal.CodeMetres.Add(here.Carrier.CodeMetres - near.RangeMetres - (there.Carrier.CodeMetres - far.RangeMetres));
        signal.OwnStrengths.Add((here.StrengthDbHz, near.SinElevation));
        signal.OtherStrengths.Add((there.StrengthDbHz, far.SinElevation));

        // Each GLONASS channel has its own delay in a receiver, and each satellite its own between two modulations.
        signal.HasSatelliteBiases |= own.Name.System == GnssSystem.Glonass || !own.Name.HasModulationOf(other.Name);
        signal.OwnRoughness.Add(near, here.Carrier, wavelengthMetres);
        signal.OtherRoughness.Add(far, there.Carrier, wavelengthMetres);
    }

    private Dictionary<SignalName, ErrorSample[]> WithoutClocks()
    {
        List<CodeClocks.Series> all = [];
        foreach ((SignalName name, Collected signal) in _signals)
        {
            float[] own = OpenSkyLevels.SoundnessOf(name, signal.OwnStrengths);
            float[] other = OpenSkyLevels.SoundnessOf(name, signal.OtherStrengths);
            ErrorSample[] samples = [.. signal.Samples.Select((sample, i) => sample with { Soundness = Math.Min(own[i], other[i]) })];
            all.Add(new CodeClocks.Series(name, samples, [.. signal.CodeMetres], signal.HasSatelliteBiases));
        }

        CodeClocks.Remove(all);
        foreach (CodeClocks.Series series in all)
        {
            float share = _signals[series.Name].OwnShare;
            foreach (ref ErrorSample sample in series.Samples.AsSpan())
            {
                sample.CodeMetres *= share;

                // Where the other receiver has the rougher code, the phase errors are taken to be its own too, and are not mapped.
                sample.PhaseCycles = share > 0.5f ? sample.PhaseCycles : float.NaN;
            }
        }

        return all.ToDictionary(series => series.Name, series => series.Samples);
    }

    private sealed class Collected
    {
        public List<ErrorSample> Samples { get; } = [];

        /// <summary>With both receivers' clocks still in them, which single precision could not hold.</summary>
        public List<double> CodeMetres { get; } = [];

        public List<(float, float)> OwnStrengths { get; } = [];

        public List<(float, float)> OtherStrengths { get; } = [];

        public CodeRoughness OwnRoughness { get; } = new();

        public CodeRoughness OtherRoughness { get; } = new();

        public bool HasSatelliteBiases { get; set; }

        /// <summary>The station's share in the variance of the differences. Half, where a signal has no phase to tell it by.</summary>
        public float OwnShare
        {
            get
            {
                double share = OwnRoughness.Variance / (OwnRoughness.Variance + OtherRoughness.Variance);
                return share > 0 ? (float)share : 0.5f;
            }
        }
    }
}
