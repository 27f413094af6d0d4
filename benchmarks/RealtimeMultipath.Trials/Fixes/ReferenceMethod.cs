using System.Numerics;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>
/// The simplest method that makes a rover fix under trees, and the one to beat. One day's single differences of GPS are averaged on
/// the sky, for code and for phase. A signal is dropped where that day's was weak, and one of another system when it is weak itself.
/// </summary>
internal sealed class ReferenceMethod
{
    private const double ErrorWidthDegrees = 0.08;
    private const double LossWidthDegrees = 0.3;
    private const double MaxL1LossDb = 10;
    private const double MaxL2LossDb = 20;
    private const double MinUnmappedDbHz = 42;

    // The clock of an epoch is that of its strongest signals.
    private const int ClockSignals = 3;

    private readonly Dictionary<Band, (SkyCloud Code, SkyCloud Phase, SkyCloud Loss)> _maps = [];

    public ReferenceMethod(ForestDay day, Ecef basePosition, Ecef openPosition)
    {
        OrbitStore orbits = Rewriting.OrbitsIn(day.Navigation);
        var open = GpsResiduals.Of(day.Open, orbits, openPosition).ToDictionary(one => (one.Time, one.Satellite, one.Band));
        IEnumerable<GpsResidual> differences =
            from own in GpsResiduals.Of(day.Base, orbits, basePosition)
            where open.ContainsKey((own.Time, own.Satellite, own.Band))
            let other = open[(own.Time, own.Satellite, own.Band)]
            where double.IsFinite(own.CodeMetres + other.CodeMetres + own.StrengthDbHz + other.StrengthDbHz)
            select own with
            {
                CodeMetres = own.CodeMetres - other.CodeMetres,
                PhaseCycles = own.PhaseCycles - other.PhaseCycles,
                StrengthDbHz = own.StrengthDbHz - other.StrengthDbHz,
            };
        foreach (IGrouping<(GpsTime, Band Band), GpsResidual> epoch in differences.GroupBy(one => (one.Time, one.Band)))
        {
            Learn(epoch.Key.Band, [.. epoch.OrderByDescending(one => one.StrengthDbHz)]);
        }
    }

    /// <returns>The output's path.</returns>
    public string Apply(string observations, OrbitStore orbits, string output) =>
        Rewriting.With(observations, output, (reader, rewritten) => Apply(reader, orbits, rewritten));

    private void Apply(ObservationReader reader, OrbitStore orbits, Stream rewritten)
    {
        Horizon horizon = new(reader.Header.Position!.Value);
        rewritten.Write(System.Text.Encoding.Latin1.GetBytes(string.Concat(reader.HeaderLines)));
        HashSet<(Satellite, SignalName)> sentBefore = [];
        while (reader.Read())
        {
            HashSet<(Satellite, SignalName)> sent = [];
            List<ObservedValue> returning = [];
            for (int i = 0; i < reader.Record.SatelliteCount; i++)
            {
                Satellite satellite = reader.Record.SatelliteAt(i);
                GpsTime time = reader.Record.Time!.Value;
                LookAngle? look = orbits.Find(satellite, time) is { } orbit ? horizon.LookAt(orbit.PositionAt(time)) : null;
                ObservationType[] types = reader.Header.TypesOf(satellite.System);
                foreach (RinexColumns signal in RinexColumns.Of(satellite.System, types))
                {
                    ReadOnlySpan<ObservedValue> values = reader.Record.ValuesAt(i);
                    if (Rewrite(reader.Record, values, types, signal, look) && sent.Add((satellite, signal.Name))
                        && !sentBefore.Contains((satellite, signal.Name)))
                    {
                        returning.Add(values[signal.Phase]);
                    }
                }
            }

            returning.OrderByDescending(value => value.TextOffset).ToList().ForEach(reader.Record.FlagLostLock);
            rewritten.Write(reader.Record.Text);
            sentBefore = sent;
        }
    }

    private static Complex Phasor(double cycles) => Complex.FromPolarCoordinates(1, Math.Tau * (cycles % 1));

    /// <param name="differences">Of one epoch, the strongest first.</param>
    private void Learn(Band band, GpsResidual[] differences)
    {
        _maps.TryAdd(band, (new SkyCloud(ErrorWidthDegrees), new SkyCloud(ErrorWidthDegrees), new SkyCloud(LossWidthDegrees)));
        double[] strongCodes = [.. differences.Take(ClockSignals).Select(one => one.CodeMetres).Order()];
        Complex phaseClock = differences.Where(one => double.IsFinite(one.PhaseCycles)).Take(ClockSignals)
            .Aggregate(Complex.Zero, (sum, one) => sum + Phasor(one.PhaseCycles));
        foreach (GpsResidual one in differences)
        {
            _maps[band].Code.Add(one.Look, one.CodeMetres - strongCodes[strongCodes.Length / 2]);
            _maps[band].Phase.Add(one.Look, Phasor(one.PhaseCycles - (phaseClock.Phase / Math.Tau)));
            _maps[band].Loss.Add(one.Look, -one.StrengthDbHz);
        }
    }

    /// <returns>Whether the signal's phase goes on.</returns>
    private bool Rewrite(
        ObservationRecord record, ReadOnlySpan<ObservedValue> values, ObservationType[] types, RinexColumns signal, LookAngle? look)
    {
        if (IsDropped(signal.Name, signal.Strength < 0 ? 0 : values[signal.Strength].Value, look))
        {
            foreach (int column in signal.All)
            {
                if (values[column].Value != 0)
                {
                    record.Blank(values[column]);
                }
            }

            return false;
        }

        bool hasPhase = signal.Phase >= 0 && values[signal.Phase].Value != 0;
        if (signal.Name is { System: GnssSystem.Gps, Code: "1C" or "2W" } && look is { } direction)
        {
            (SkyCloud code, SkyCloud phase, _) = _maps[signal.Name.Band];
            _ = values[signal.Code].Value != 0 && record.TrySubtract(values[signal.Code], types[signal.Code], code.MeanAt(direction).Real);
            _ = hasPhase && record.TrySubtract(values[signal.Phase], types[signal.Phase], phase.MeanAt(direction).Phase / Math.Tau);
        }

        return hasPhase;
    }

    private bool IsDropped(SignalName signal, double strengthDbHz, LookAngle? look)
    {
        if (signal.System != GnssSystem.Gps)
        {
            return strengthDbHz < MinUnmappedDbHz;
        }

        return look is { } direction
            && (_maps[Band.L1].Loss.MeanAt(direction).Real > MaxL1LossDb
                || (signal.Band == Band.L2 && _maps[Band.L2].Loss.MeanAt(direction).Real > MaxL2LossDb));
    }
}
