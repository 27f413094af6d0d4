using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Puts the columns of one RINEX file into a <see cref="SignalTable"/>, under the names of version 3.</summary>
internal sealed class RinexSignals
{
    // A file has one copy of each signal, so there is nothing to choose between.
    private const int Rank = 1;

    private readonly (ObservationType[] Types, SignalName?[] Names)[] _columns = new (ObservationType[], SignalName?[])[GnssSystems.Count];

    /// <summary>Does nothing for a day that keeps only the best signals.</summary>
    public void Store(ObservationHeader header, ObservationRecord record, EpochRows epoch, StationDay day)
    {
        for (int i = 0; i < record.SatelliteCount && day.Signals is { } table; i++)
        {
            Satellite satellite = record.SatelliteAt(i);
            ObservationType[] types = header.TypesOf(satellite.System);
            SignalName?[] names = NamesOf(satellite.System, types);
            ReadOnlySpan<ObservedValue> values = record.ValuesAt(i);
            bool isHeld = day.Holds(satellite.System, epoch);
            SignalSeries? series = null;
            for (int column = 0; column < types.Length; column++)
            {
                ObservationType type = types[column];
                ObservedValue value = values[column];
                bool lostLock = type.IsPhase && ((value.LockFlags & 1) != 0 || record.AfterPowerFailure);
                if (value.Value == 0 || !(isHeld || lostLock) || names[column] is not { } name)
                {
                    continue;
                }

                series = series?.Name == name ? series : table.Of(satellite, name);
                if (lostLock)
                {
                    series.At(epoch.LockRow).Carrier.NoteLostLock(Rank);
                }

                if (isHeld)
                {
                    Offer(ref series.At(epoch.Row), type, value);
                }
            }
        }
    }

    private static void Offer(ref SignalValues values, ObservationType type, ObservedValue value)
    {
        if (type.IsRange)
        {
            values.Carrier.OfferCode(Rank, value.Value);
        }
        else if (!type.IsPhase)
        {
            values.StrengthDbHz = (float)value.Value;
        }
        else if ((value.LockFlags & 2) == 0)
        {
            values.Carrier.OfferPhase(Rank, value.Value, inCycles: true, 0);
        }
    }

    private SignalName?[] NamesOf(GnssSystem system, ObservationType[] types)
    {
        // The header makes a new array whenever its columns change.
        ref (ObservationType[] Types, SignalName?[] Names) known = ref _columns[(int)system];
        known = known.Types == types ? known : (types, Name(system, types));
        return known.Names;
    }

    private static SignalName?[] Name(GnssSystem system, ObservationType[] types) => Array.ConvertAll(types, type =>
        type is { Band: { } band, Code: ['C' or 'P' or 'L' or 'S', ..] } && Bands.PairOf(system) is not null
            ? new SignalName(system, band, RinexAttributes.ForName(system, type.Code, types))
            : (SignalName?)null);
}
