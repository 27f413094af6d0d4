using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>What a clean mount made of one signal on one half minute. The errors are to be subtracted.</summary>
/// <param name="Restarts">How often it has told rovers of a new lock so far.</param>
internal readonly record struct CleanedSignal(bool IsSent, float CodeErrorMetres, float PhaseErrorMetres, int Restarts);

/// <summary>Plays a base's day, epoch by epoch, through the <see cref="Cleaner"/> that a clean mount uses.</summary>
internal sealed class BaseReplay
{
    private readonly StationDay _day;
    private readonly LockArcs _arcs;
    private readonly List<Message> _messages = [];

    /// <param name="day">Read with every signal.</param>
    /// <param name="position">Where the clean mount would take the antenna to be.</param>
    public BaseReplay(DateOnly date, StationDay day, LockArcs arcs, OrbitArchive orbits, Ecef position)
    {
        _day = day;
        _arcs = arcs;
        ArchiveRanges ranges = new(orbits, position);
        IGrouping<GnssSystem, Tracked>[] systems =
        [
            .. from satellite in day.Satellites
               where Cleaner.Handles(satellite.System)
               let signals = day.Signals!.Of(satellite).OrderBy(series => (series.Name.Band, series.Name.Rank)).ToArray()
               group new Tracked(satellite, orbits.GlonassChannel(satellite, date, day), signals) by satellite.System,
        ];
        foreach ((int second, int row) in day.Epochs)
        {
            foreach (IGrouping<GnssSystem, Tracked> system in systems)
            {
                Tracked[] seen = [.. system.Where(tracked => tracked.IsSeen(row))];
                if (seen.Length > 0)
                {
                    GpsTime time = Day.TimeOf(date, 0).AddSeconds(second + day.OffsetSecondsOf(system.Key, row));
                    SatelliteSight?[] sights =
                        Array.ConvertAll(seen, one => one.Channel is null ? null : ranges.Sight(one.Satellite, time));
                    _messages.Add(new Message(system.Key, time, second, seen, sights));
                }
            }
        }
    }

    /// <summary>Starts a new cleaner, which knows nothing of the station yet. Several may run at once.</summary>
    /// <returns>For each signal, its fate by the half minutes of the day.</returns>
    public Dictionary<SignalSeries, CleanedSignal[]> Run(MultipathMap? map)
    {
        Cleaner cleaner = new() { Map = map };
        SignalBatch batch = new();
        Dictionary<SignalSeries, Progress> progress = [];
        List<Progress> inBatch = [];
        foreach (Message message in _messages)
        {
            Fill(batch, message, progress, inBatch);
            cleaner.Clean(batch);
            for (int i = 0; i < inBatch.Count; i++)
            {
                inBatch[i].Note(batch.Verdicts[i], message.Second);
            }
        }

        return progress.ToDictionary(pair => pair.Key, pair => pair.Value.Fates);
    }

    private static bool IsObserved(Carrier carrier) => carrier.HasCode || carrier.HasPhase;

    // A signal without a strength of its own takes that of another on its carrier, as in a RINEX file that is cleaned.
    private static float StrengthOf(SignalSeries series, SignalSeries[] all, int row)
    {
        float strengthDbHz = series.Read(row).StrengthDbHz;
        for (int i = 0; i < all.Length && strengthDbHz == 0; i++)
        {
            strengthDbHz = all[i].Name.Band == series.Name.Band ? all[i].Read(row).StrengthDbHz : 0;
        }

        return strengthDbHz == 0 ? float.NaN : strengthDbHz;
    }

    private void Fill(SignalBatch batch, Message message, Dictionary<SignalSeries, Progress> progress, List<Progress> inBatch)
    {
        int row = _day.RowOf(message.Second);
        batch.Start(message.System, message.Time);
        inBatch.Clear();
        foreach ((Tracked tracked, SatelliteSight? sight) in message.Satellites.Zip(message.Sights))
        {
            batch.AddSatellite(tracked.Satellite, sight);
            foreach (SignalSeries series in tracked.Signals)
            {
                Carrier carrier = series.Read(row).Carrier;
                if (!IsObserved(carrier))
                {
                    continue;
                }

                if (!progress.TryGetValue(series, out Progress? own))
                {
                    own = new Progress();
                    progress[series] = own;
                }

                int arc = _arcs.At(series, message.Second);
                double wavelengthMetres = series.Name.Band.WavelengthMetres(tracked.Channel ?? 0);
                batch.AddSignal(new SignalReading
                {
                    Name = series.Name,
                    WavelengthMetres = wavelengthMetres,
                    CodeMetres = carrier.HasCode ? carrier.CodeMetres : double.NaN,
                    PhaseMetres = carrier.HasPhase ? carrier.PhaseMetres(wavelengthMetres) : double.NaN,
                    StrengthDbHz = StrengthOf(series, tracked.Signals, row),
                    LostLock = arc != own.Arc,
                });
                own.Arc = arc;
                inBatch.Add(own);
            }
        }
    }

    /// <param name="Channel">Null for a GLONASS satellite whose frequency nothing tells.</param>
    private sealed record Tracked(Satellite Satellite, int? Channel, SignalSeries[] Signals)
    {
        public bool IsSeen(int row) => Array.Exists(Signals, series => IsObserved(series.Read(row).Carrier));
    }

    /// <summary>One system at one epoch.</summary>
    private sealed record Message(GnssSystem System, GpsTime Time, int Second, Tracked[] Satellites, SatelliteSight?[] Sights);

    private sealed class Progress
    {
        private int _restarts;

        public int Arc { get; set; }

        public CleanedSignal[] Fates { get; } = new CleanedSignal[Day.Epochs];

        public void Note(in SignalVerdict verdict, int second)
        {
            _restarts += verdict.RestartsLock ? 1 : 0;
            if (second % Day.IntervalSeconds == 0)
            {
                Fates[second / Day.IntervalSeconds] = new CleanedSignal(
                    verdict.Held == HoldReason.None, (float)verdict.CodeErrorMetres, (float)verdict.PhaseErrorMetres, _restarts);
            }
        }
    }
}
