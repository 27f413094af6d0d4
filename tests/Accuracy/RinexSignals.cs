using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Accuracy;

/// <summary>
/// Turns the epochs of a RINEX file, in order, into signals that an MSM can hold. RINEX has no lock times, so they are counted here:
/// from the last flag of lost lock, the last epoch without the phase, or the last gap in the file. A code that an MSM cannot
/// hold beside the satellite's others is left out.
/// </summary>
/// <param name="glonassChannels">For satellites whose channel the header lacks. Without a channel there is no phase.</param>
internal sealed class RinexSignals(IReadOnlyDictionary<Satellite, int> glonassChannels)
{
    // An MSM reaches 292 m for a code and 1171 m for a phase from the satellite's rough range. That range is free, to steps of 293 m.
    private const double MaxCodeDistanceMetres = 145;
    private const double MaxPhaseDistanceMetres = 1000;

    // Receivers now and then log a code that is seconds off. An MSM holds under 255 light-milliseconds.
    private const double MaxCodeMetres = 254 * Physics.LightMillisecondMetres;

    private readonly Dictionary<(Satellite, char Digit, char Attribute), Arc> _arcs = [];
    private GpsTime? _previous;
    private TimeSpan _interval = TimeSpan.MaxValue;

    public List<ObservedSignal> Read(ObservationHeader header, ObservationRecord epoch)
    {
        GpsTime time = epoch.Time!.Value;
        if (_previous is { } previous && time > previous)
        {
            TimeSpan step = time - previous;
            _interval = step < _interval ? step : _interval;
        }

        bool isContinuous = _previous is { } before && (time - before) / 1.5 <= _interval && !epoch.AfterPowerFailure;
        GpsTime? continuesFrom = isContinuous ? _previous : null;
        _previous = time;

        List<ObservedSignal> signals = [];
        for (int i = 0; i < epoch.SatelliteCount; i++)
        {
            Satellite satellite = epoch.SatelliteAt(i);
            List<Reading> readings = ReadingsOf(header, satellite, epoch.ValuesAt(i));
            double[] codes = [.. readings.Select(reading => reading.Signal.CodeMetres).Where(double.IsFinite).Order()];
            double rangeMetres = codes.Length > 0 ? codes[codes.Length / 2] : double.NaN;
            foreach (Reading reading in readings)
            {
                ObservedSignal signal = WithPhase(reading, rangeMetres, time, continuesFrom);
                if (Math.Abs(signal.CodeMetres - rangeMetres) > MaxCodeDistanceMetres)
                {
                    signal = signal with { CodeMetres = double.NaN };
                }

                if (double.IsFinite(signal.CodeMetres) || double.IsFinite(signal.PhaseMetres))
                {
                    signals.Add(signal);
                }
            }
        }

        return signals;
    }

    /// <summary>Version 2 does not say which signal it means, so the usual one is taken.</summary>
    private static (char Digit, char Attribute) SignalOf(GnssSystem system, ObservationType type)
    {
        char digit = type.Band == Band.B1I ? '2' : type.Code[1];
        if (type.Code.Length > 2)
        {
            return (digit, type.Code[2]);
        }

        char precise = system == GnssSystem.Glonass ? 'P' : 'W';
        return (digit, type.Code switch
        {
            "P1" or "P2" or "L2" or "S2" or "D2" => precise,
            "C2" when system == GnssSystem.Glonass => 'C',
            _ => digit == '1' ? 'C' : 'X',
        });
    }

    private List<Reading> ReadingsOf(ObservationHeader header, Satellite satellite, ReadOnlySpan<ObservedValue> values)
    {
        bool hasChannel = header.GlonassChannels.TryGetValue(satellite, out int channel)
            || glonassChannels.TryGetValue(satellite, out channel);
        ObservationType[] types = header.TypesOf(satellite.System);
        Dictionary<(char, char), Reading> readings = [];
        for (int column = 0; column < values.Length; column++)
        {
            (char digit, char attribute) = SignalOf(satellite.System, types[column]);
            ObservedValue value = values[column];
            if (value.Value == 0 || MsmSignals.IdOf(satellite.System, digit, attribute) is null)
            {
                continue;
            }

            if (!readings.TryGetValue((digit, attribute), out Reading reading))
            {
                reading = new Reading(new ObservedSignal(satellite, digit, attribute) { GlonassChannel = hasChannel ? channel : null });
            }

            ObservedSignal signal = reading.Signal;
            readings[(digit, attribute)] = types[column].Code[0] switch
            {
                'C' or 'P' when value.Value is > 0 and < MaxCodeMetres =>
                    reading with { Signal = signal with { CodeMetres = value.Value } },
                'D' => reading with { Signal = signal with { RateMetresPerSecond = -value.Value * signal.WavelengthMetres } },
                'S' => reading with { Signal = signal with { StrengthDbHz = value.Value } },
                'L' => reading with { Phase = value },
                _ => reading,
            };
        }

        return [.. readings.Values];
    }

    /// <param name="continuesFrom">The epoch before, unless a gap or a power failure lies between.</param>
    private ObservedSignal WithPhase(Reading reading, double rangeMetres, GpsTime time, GpsTime? continuesFrom)
    {
        ObservedSignal signal = reading.Signal;
        double wavelength = signal.WavelengthMetres;
        if (reading.Phase is not { } phase || double.IsNaN(wavelength) || double.IsNaN(rangeMetres))
        {
            return signal;
        }

        var key = (signal.Satellite!.Value, signal.BandDigit, signal.Attribute);
        bool isUnbroken = _arcs.TryGetValue(key, out Arc arc) && arc.Latest == continuesFrom && (phase.LockFlags & 1) == 0;

        // A phase far from the code loses whole cycles, as it would in a receiver. To a rover that is a slip.
        double cyclesFromCode = phase.Value - (rangeMetres / wavelength);
        if (Math.Abs(cyclesFromCode - arc.DroppedCycles) * wavelength > MaxPhaseDistanceMetres)
        {
            arc = arc with { DroppedCycles = Math.Round(cyclesFromCode) };
            isUnbroken = false;
        }

        arc = arc with { Start = isUnbroken ? arc.Start : time, Latest = time };
        _arcs[key] = arc;
        return signal with
        {
            PhaseMetres = (phase.Value - arc.DroppedCycles) * wavelength,
            LockMilliseconds = (time - arc.Start).TotalMilliseconds,
            HalfCycle = (phase.LockFlags & 2) != 0,
        };
    }

    /// <summary>A signal whose phase is still as the file has it, in cycles.</summary>
    private readonly record struct Reading(ObservedSignal Signal, ObservedValue? Phase = null);

    private readonly record struct Arc(GpsTime Start, GpsTime Latest, double DroppedCycles);
}
