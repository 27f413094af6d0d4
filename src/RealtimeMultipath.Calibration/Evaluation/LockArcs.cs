using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>Numbers the stretches in which a station's receiver held each signal's phase without a flag or a gap.</summary>
internal sealed class LockArcs
{
    private const int Slots = Day.Seconds / SignalTable.IntervalSeconds;

    // After a longer silence of the whole station, no lock is taken on trust.
    private const int MaxSilenceSeconds = 120;

    private readonly Dictionary<SignalSeries, ushort[]> _arcs = [];

    /// <param name="day">Read with every signal.</param>
    public LockArcs(StationDay day)
    {
        int[] rows = [.. Enumerable.Range(0, Slots).Select(slot => day.RowOf(slot * SignalTable.IntervalSeconds))];
        foreach (Satellite satellite in day.Satellites)
        {
            bool[] isObserved = Array.ConvertAll(rows, row => row >= 0 && !double.IsNaN(day.OffsetSecondsOf(satellite.System, row)));
            foreach (SignalSeries series in day.Signals!.Of(satellite))
            {
                _arcs[series] = Number(series, rows, isObserved);
            }
        }
    }

    /// <summary>The number never falls in the course of the day.</summary>
    public int At(SignalSeries series, int second) => _arcs[series][second / SignalTable.IntervalSeconds];

    private static ushort[] Number(SignalSeries series, int[] rows, bool[] isObserved)
    {
        ushort[] arcs = new ushort[Slots];
        ushort arc = 0;
        bool isBroken = true;
        int latestSlot = 0;
        for (int slot = 0; slot < Slots; slot++)
        {
            // A row without an epoch may still hold the flags of epochs that were not kept.
            Carrier carrier = series.Read(rows[slot]).Carrier;
            isBroken |= carrier.HasPhase ? carrier.LostLock : isObserved[slot] || carrier.IsFlagged;
            if (carrier.HasPhase)
            {
                if (isBroken || (slot - latestSlot) * SignalTable.IntervalSeconds > MaxSilenceSeconds)
                {
                    arc++;
                }

                isBroken = false;
                latestSlot = slot;
            }

            arcs[slot] = arc;
        }

        return arcs;
    }
}
