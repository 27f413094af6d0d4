namespace RealtimeMultipath.Rtcm.Observations;

internal sealed partial class ObservationMessage
{
    /// <summary>As <see cref="RemoveSignals"/>. Later signals move down, so a loop that removes must run backwards.</summary>
    public void RemoveSignal(int signal)
    {
        _ = SatelliteRowOf(signal);
        RemoveSignals(1UL << signal);
    }

    /// <summary>Removes all signals of a satellite, if it has any.</summary>
    public void RemoveSatellite(Satellite satellite)
    {
        int? id = _format.IdOf(satellite);
        ulong signals = 0;
        for (int signal = 0; signal < SignalCount; signal++)
        {
            if (At(DataField.SatelliteId, _satelliteOfSignal[signal]) == id)
            {
                signals |= 1UL << signal;
            }
        }

        RemoveSignals(signals);
    }

    /// <summary>
    /// Removes each signal i for which <c>1UL &lt;&lt; i</c> is set. An MSM's masks shrink to the satellites and signals that remain.
    /// In a legacy message the first carrier takes its satellite along, and the second alone stays in the list, marked invalid.
    /// </summary>
    public void RemoveSignals(ulong signals)
    {
        if (signals == 0)
        {
            return;
        }

        if (!IsMsm && _format.Carriers == 2)
        {
            signals = BlankSecondCarriers(signals);
        }

        int keptSignals = 0;
        int keptSatellites = 0;
        int lastSatellite = -1;
        _signalMask = 0;
        for (int signal = 0; signal < SignalCount; signal++)
        {
            if ((signals & (1UL << signal)) != 0)
            {
                continue;
            }

            if (_satelliteOfSignal[signal] != lastSatellite)
            {
                lastSatellite = _satelliteOfSignal[signal];
                CopyRow(DataField.SatelliteId, DataField.RoughRate, lastSatellite, keptSatellites++);
            }

            _signalMask |= IsMsm ? SignalBit(At(DataField.SignalId, signal)) : 0;
            _satelliteOfSignal[keptSignals] = keptSatellites - 1;
            CopyRow(DataField.SignalId, DataField.Rate, signal, keptSignals++);
        }

        SatelliteCount = keptSatellites;
        SignalCount = keptSignals;
        DropSurplus();
    }

    /// <returns>The signals that leave the list: both of each satellite whose first carrier is removed.</returns>
    private ulong BlankSecondCarriers(ulong signals)
    {
        for (int second = 1; second < SignalCount; second += 2)
        {
            if ((signals & (1UL << second)) != 0)
            {
                Blank(second);
            }
        }

        const ulong EvenBits = 0x5555_5555_5555_5555;
        ulong firstCarriers = signals & EvenBits;
        return firstCarriers | (firstCarriers << 1);
    }

    /// <summary>Leaves a signal its name and no values.</summary>
    private void Blank(int signal)
    {
        FieldTable table = TableOf(signal);
        for (DataField field = DataField.Code; field <= DataField.Rate; field++)
        {
            At(field, signal) = table[field].IsSigned ? table[field].Invalid : 0;
        }
    }

    private void CopyRow(DataField first, DataField last, int from, int to)
    {
        for (DataField field = first; field <= last && from != to; field++)
        {
            At(field, to) = At(field, from);
        }
    }
}
