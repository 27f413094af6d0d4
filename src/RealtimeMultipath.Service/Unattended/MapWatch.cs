using System.Collections.Concurrent;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Service.Unattended;

/// <summary>
/// Feeds the <see cref="Watchdog"/> with copies of the stations' messages. When it finds that a map or a part of one has stopped
/// fitting, or fits again, this fades it out or in. It touches no disk.
/// </summary>
internal sealed partial class MapWatch(OrbitStore orbits, ILogger logger)
{
    private readonly Watchdog _watchdog = new(orbits);
    private readonly CopyBudget _budget = new();
    private readonly ConcurrentDictionary<Station, CopyQueue> _queues = [];

    // The stations that still have copies to hand to the watchdog in this run.
    private readonly List<(Station Station, StationSettings Settings, CopyQueue Queue)> _round = [];

    /// <summary>For any thread.</summary>
    public CopyQueue QueueOf(Station station) => _queues.GetOrAdd(station, _ => new CopyQueue(_budget));

    public void Run(bool isEnabled)
    {
        Collect(isEnabled);

        // All stations go forward together, a second at a time, so that a backlog is judged as it would have been live.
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
            foreach ((Station station, StationSettings settings, _) in _round)
            {
                ApplyFinding(station, settings);
            }

            _round.RemoveAll(entry => !entry.Queue.HasNext);
        }
    }

    /// <summary>Words what has changed for the log; null if the whole map was out, and stays out.</summary>
    private static (LogLevel Level, string Words)? Describe(Withdrawal before, Finding finding)
    {
        bool wasWhollyOut = before.IsWhole;
        bool isWhollyOut = finding.Verdict == Verdict.Misfits;
        if (isWhollyOut)
        {
            return wasWhollyOut ? null : (LogLevel.Warning, "has stopped fitting, and fades out");
        }

        if (wasWhollyOut)
        {
            return (LogLevel.Information, "fits again, and fades in");
        }

        SkyPart newlyOut = finding.Changed.Except(before.Changed);
        if (!newlyOut.IsEmpty)
        {
            return (LogLevel.Warning, $"fades out in {newlyOut}");
        }

        SkyPart back = before.Changed.Except(finding.Changed);
        return (LogLevel.Information, $"fits again in {back}, and fades in there");
    }

    /// <summary>Lists the stations that have new copies, and tells the watchdog their positions and maps as they are now.</summary>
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
                // A station whose map is neither in use nor withheld by the watchdog still serves as a neighbour, without a map.
                MultipathMap? map = fit is Outcome.Corrected or Outcome.Withheld ? settings.Map : null;

                // A map that is out already must not start undecided, which would bring it back in.
                Verdict verdict = fit == Outcome.Withheld ? Verdict.Misfits : Verdict.Undecided;
                _watchdog.Resume(settings.Mount, position, map, verdict, station.WithdrawalOf(settings).Changed);
                _round.Add((station, settings, queue));
            }
        }
    }

    private void ApplyFinding(Station station, StationSettings settings)
    {
        if (_watchdog.FindingOf(settings.Mount) is not { } finding)
        {
            return;
        }

        // The station fades its map out or in here. It answers with what was out before, and only if that has changed.
        if (station.Judge(settings.Map, finding) is { } before && Describe(before, finding) is var (level, change))
        {
            string why = finding.Explain();
            LogVerdict(level, settings.Mount, change, why);
        }
    }

    [LoggerMessage("{Mount}: the map {Change}: {Reason}")]
    private partial void LogVerdict(LogLevel level, string mount, string change, string reason);
}
