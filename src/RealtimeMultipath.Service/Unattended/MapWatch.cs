using System.Collections.Concurrent;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Service.Unattended;

/// <summary>Feeds the <see cref="Watchdog"/>, and takes maps out and in on its word. It touches no disk.</summary>
internal sealed partial class MapWatch(OrbitStore orbits, ILogger logger)
{
    private readonly Watchdog _watchdog = new(orbits);
    private readonly CopyBudget _budget = new();
    private readonly ConcurrentDictionary<Station, CopyQueue> _queues = [];
    private readonly List<(Station Station, StationSettings Settings, CopyQueue Queue)> _round = [];

    /// <summary>For any thread.</summary>
    public CopyQueue QueueOf(Station station) => _queues.GetOrAdd(station, _ => new CopyQueue(_budget));

    public void Run(bool isEnabled)
    {
        Collect(isEnabled);

        // In order of time, so that a backlog is judged as it would have been live.
        while (_round.Count > 0)
        {
            GpsTime until = _round.Min(entry => entry.Queue.NextTime).AddSeconds(1);
            foreach ((_, StationSettings settings, CopyQueue queue) in _round)
            {
                while (queue.HasNext && queue.NextTime <= until)
                {
                    Span<byte> data = queue.Next(out _, out RtcmFormat format, out GpsTime time);
                    _watchdog.Take(settings.Mount, new Message(format, data), time);
                }
            }

            _watchdog.Judge();
            _round.ForEach(entry => ApplyFinding(entry.Station, entry.Settings));
            _round.RemoveAll(entry => !entry.Queue.HasNext);
        }
    }

    private void Collect(bool isEnabled)
    {
        _round.Clear();
        foreach ((Station station, CopyQueue queue) in _queues)
        {
            (StationSettings settings, Outcome fit) = station.Fit;
            bool hasEnded = station.HasEnded;
            queue.Collect(close: hasEnded);
            if (hasEnded || !isEnabled)
            {
                _watchdog.Forget(settings.Mount);
                if (hasEnded)
                {
                    _queues.TryRemove(station, out _);
                }
            }
            else if (queue.HasNext && MapFit.TruePosition(settings.Map, station.Info) is { } position)
            {
                MultipathMap? map = fit is Outcome.Corrected or Outcome.Withheld ? settings.Map : null;
                Verdict verdict = fit == Outcome.Withheld ? Verdict.Misfits : Verdict.Undecided;
                _watchdog.Resume(settings.Mount, position, map, verdict, station.WithdrawalOf(settings).Changed);
                _round.Add((station, settings, queue));
            }
        }
    }

    private void ApplyFinding(Station station, StationSettings settings)
    {
        if (_watchdog.FindingOf(settings.Mount) is not { } finding || station.Judge(settings.Map, finding) is not { } before)
        {
            return;
        }

        SkyPart gone = finding.Changed.Except(before.Changed);
        SkyPart back = before.Changed.Except(finding.Changed);
        (LogLevel level, string? change) = (before.IsWhole, finding.Verdict == Verdict.Misfits) switch
        {
            (true, true) => (LogLevel.None, null),
            (false, true) => (LogLevel.Warning, "has stopped fitting, and fades out"),
            (true, false) => (LogLevel.Information, "fits again, and fades in"),
            _ when gone.IsEmpty => (LogLevel.Information, $"fits again in {back}, and fades in there"),
            _ => (LogLevel.Warning, $"fades out in {gone}"),
        };
        if (change is not null)
        {
            string why = finding.Explain();
            LogVerdict(level, settings.Mount, change, why);
        }
    }

    [LoggerMessage("{Mount}: the map {Change}: {Reason}")]
    private partial void LogVerdict(LogLevel level, string mount, string change, string reason);
}
