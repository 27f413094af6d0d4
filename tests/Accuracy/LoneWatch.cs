using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Accuracy;

/// <summary>A watchdog with one station, and no service around it.</summary>
internal sealed class LoneWatch : IStreamListener
{
    private readonly Watchdog _dog;
    private readonly Corrector _corrector;

    public LoneWatch(MultipathMap map)
    {
        OrbitStore orbits = new();
        _dog = new Watchdog(orbits);
        _dog.Watch(Site.Name, Site.Position, map);
        _corrector = new Corrector(orbits, null, new CorrectorOptions()) { Listener = this };
    }

    public static Site Site => Site.PaperNetwork[0];

    /// <summary>The pattern of one simulated day, from its recording.</summary>
    public static SignalPattern Learn(LoneStation day, Roof roof, string folder)
    {
        string path = Path.Combine(folder, "DESS.rtcm3");
        using (FileStream file = File.Create(path))
        {
            day.Epochs(Site, 0, Day.Epochs, _ => roof).ToList().ForEach(epoch => file.Write(epoch.Frames));
        }

        Catalog catalog = new([path], new(day.Start, true), Gains.Quiet);
        (DateOnly date, StationDay[] stations) = DayReader.Read(catalog.Sources, Gains.Quiet).Single();
        return new SignalPattern([.. PatternLearner.PassesOf(date, stations[0], Site.Position, catalog.Orbits)]);
    }

    /// <summary>A map that corrects nothing, so that the pattern alone is tested.</summary>
    public static MultipathMap MapOf(SignalPattern pattern) =>
        new MapBuilder(SkyGrid.Regular(30, 30), [Band.L1]).Build(new()).With(pattern);

    /// <summary>Plays a day that was read from files against a pattern.</summary>
    /// <param name="edit">What becomes of each signal on the way.</param>
    /// <returns>The watch after each test.</returns>
    public static IEnumerable<PatternTest> Play(
        SignalPattern pattern, DateOnly date, StationDay day, OrbitArchive archive,
        Func<GpsTime, DecodedSignal, DecodedSignal>? edit = null)
    {
        OrbitStore orbits = new();
        Queue<Ephemeris> waiting = new(archive.Broadcast.OrderBy(orbit => orbit.ReferenceTime));
        PatternTest watch = new(pattern, default);
        StationTracks tracks = new(orbits, (orbit, epoch) => orbit.Ephemeris.StateAt(StationTracks.TimeOf(epoch))) { Pattern = watch };
        foreach ((int second, int row) in day.Epochs)
        {
            GpsTime time = Day.TimeOf(date, 0).AddSeconds(second);
            while (waiting.TryPeek(out Ephemeris? next) && next.ReferenceTime <= time.AddSeconds(7200))
            {
                orbits.Add(waiting.Dequeue());
            }

            IEnumerable<DecodedSignal> signals =
                from satellite in day.Satellites
                from band in day.BandsOf(satellite)
                let carrier = day.Read(satellite, band, row)
                where carrier.HasPhase
                let channel = archive.GlonassChannel(satellite, DateOnly.FromDateTime(time.Calendar)) ?? 0
                let phase = carrier.PhaseMetres(band.WavelengthMetres(channel))
                select new DecodedSignal(satellite, band, carrier.PhaseRank, carrier.CodeMetres, phase, false, carrier.LostLock)
                {
                    StrengthDbHz = carrier.StrengthDbHz,
                };
            tracks.Add(time, [.. signals.Select(signal => edit?.Invoke(time, signal) ?? signal)], day.Setup.Position!.Value, null);
            if (second > 0 && second % (PhaseVerdict.Interval * Day.IntervalSeconds) == 0)
            {
                watch.Test(tracks.Latest);
                yield return watch;
            }
        }
    }

    /// <returns>The finding after each epoch, which is played when it is asked for.</returns>
    public IEnumerable<Finding> Play(IEnumerable<(GpsTime Time, byte[] Frames)> epochs) => epochs.Select(epoch =>
    {
        _corrector.Push(epoch.Frames, epoch.Time);
        _dog.Judge();
        return _dog.FindingOf(Site.Name)!;
    });

    /// <summary>From an hour before a change.</summary>
    /// <returns>The findings of that hour, and of those that follow.</returns>
    public IEnumerable<Finding> Play(LoneStation day, Roof before, RoofChange change, int hours) =>
        Play(day.Epochs(Site, change.Epoch - Day.EpochsPerHour, (1 + hours) * Day.EpochsPerHour, epoch =>
            epoch < change.Epoch ? before : change.After));

    /// <returns>Negative for an alarm before the change, and null for none.</returns>
    public static double? MinutesToAlarm(IEnumerable<Finding> findings) =>
        findings.Select((finding, epoch) => IsAlarm(finding) ? (epoch - Day.EpochsPerHour) / (double?)Day.EpochsPerMinute : null)
            .FirstOrDefault(minutes => minutes is not null);

    public static bool IsAlarm(PatternTest watch) => watch.Verdict.IsLost || !watch.Verdict.Changed.IsEmpty;

    public static bool IsAlarm(Finding finding) => finding.Verdict == Verdict.Misfits || !finding.Changed.IsEmpty;

    void IStreamListener.OnRawObservation(in Message message, GpsTime time, bool isDated) => _dog.Take(Site.Name, message, time);

    void IStreamListener.OnMessage(in Message message, PhaseIndex? phases, GpsTime? time)
    {
    }
}
