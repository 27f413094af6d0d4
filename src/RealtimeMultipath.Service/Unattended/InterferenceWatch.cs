using System.Collections.Concurrent;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Service.Unattended;

/// <summary>Watches each station's raw stream for satellites that fade together, and raises its alarm. It touches no disk.</summary>
internal sealed partial class InterferenceWatch(Alarms alarms, TimeProvider time, ILogger logger)
{
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(5);

    private readonly CopyBudget _budget = new();
    private readonly PhaseIndex _index = new();
    private readonly DecodingBuffers _buffers = new();
    private readonly ConcurrentDictionary<Station, Watched> _stations = [];

    /// <summary>For any thread.</summary>
    public CopyQueue QueueOf(Station station) =>
        _stations.GetOrAdd(station, _ => new Watched(new CopyQueue(_budget), new SignalDecoder(_buffers))).Queue;

    /// <summary>For any thread.</summary>
    public InterferenceStatus? StatusOf(Station station) => _stations.GetValueOrDefault(station)?.Fades.Status;

    public void Run()
    {
        foreach ((Station station, Watched watched) in _stations)
        {
            bool hasEnded = station.HasEnded;
            watched.Queue.Collect(close: hasEnded);
            if (watched.Queue.HasNext)
            {
                watched.HeardAt = time.GetTimestamp();
            }

            while (watched.Queue.HasNext)
            {
                Span<byte> data = watched.Queue.Next(out _, out RtcmFormat format, out GpsTime epoch);
                Message message = new(format, data);
                watched.Fades.Take(epoch, _index.ReadSignals(message) ? watched.Decoder.Decode(message, _index) : []);
                Report(station.Settings, watched);
            }

            if (hasEnded || time.GetElapsedTime(watched.HeardAt) > LongestSilence)
            {
                watched.Fades.Interrupt();
                Report(station.Settings, watched);
            }

            if (hasEnded)
            {
                _stations.TryRemove(station, out _);
            }
        }
    }

    // A neighbour's trouble is not the operator's to mend, and a helper may be on the move.
    private void Report(StationSettings settings, Watched watched)
    {
        CommonFade? fade = settings.IsServed ? watched.Fades.Current : null;
        if (fade == watched.Reported)
        {
            return;
        }

        if (fade is { IsLasting: true } && watched.Reported is { IsLasting: false })
        {
            LogLasting(settings.Mount);
        }

        watched.Reported = fade;
        string? message = fade is null ? null : $"{fade.Describe()}. That is not multipath: look for {CommonFade.Causes}.";
        alarms.Set($"{settings.Mount}, interference", message);
    }

    [LoggerMessage(LogLevel.Warning, "{Mount}: its signals have been weak for two hours, and this strength is now taken as normal")]
    private partial void LogLasting(string mount);

    private sealed class Watched(CopyQueue queue, SignalDecoder decoder)
    {
        public CopyQueue Queue => queue;

        public SignalDecoder Decoder => decoder;

        public StationFades Fades { get; } = new();

        public CommonFade? Reported { get; set; }

        /// <summary>A timestamp.</summary>
        public long HeardAt { get; set; }
    }
}
