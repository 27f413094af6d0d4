using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>Where a station's raw data is wanted.</summary>
/// <param name="Everything">The recorder wants every byte.</param>
/// <param name="FineSeconds">The recorder wants epochs this far apart, and not only those on half minutes.</param>
internal sealed record CopyTargets(
    CopyQueue? Watchdog = null, CopyQueue? Recorder = null, bool Everything = false, int? FineSeconds = null)
{
    /// <summary>The watch for interference, which wants the half minutes.</summary>
    public CopyQueue? Interference { get; init; }
}

/// <summary>Copies raw data off the frame path. It runs on the station's thread.</summary>
internal sealed class RawCopier
{
    private readonly EpochPicker _picker = new();
    private readonly EpochPicker _undatedPicker = new();
    private volatile CopyTargets _targets = new();
    private GpsTime? _dated;
    private long _latestTicks;

    /// <summary>The time of the latest observation that was dated. For any thread.</summary>
    public GpsTime? LatestDated => Volatile.Read(ref _latestTicks) is > 0 and long ticks ? new GpsTime(ticks) : null;

    /// <summary>May be replaced from any thread.</summary>
    public CopyTargets Targets
    {
        get => _targets;
        set => _targets = value;
    }

    public void OnObservation(in Message message, GpsTime time, bool isDated)
    {
        CopyTargets targets = _targets;
        _dated = isDated ? time : _dated;
        if (!isDated)
        {
            // Interference shows without a date.
            if (_undatedPicker.Picks(time))
            {
                targets.Interference?.Add(CopyKind.Observation, message.Format, time, message.Data);
            }

            return;
        }

        Volatile.Write(ref _latestTicks, time.Ticks);
        bool isHalfMinute = _picker.Picks(time);
        if (isHalfMinute)
        {
            targets.Watchdog?.Add(CopyKind.Observation, message.Format, time, message.Data);
            targets.Interference?.Add(CopyKind.Observation, message.Format, time, message.Data);
        }

        if (!targets.Everything && (isHalfMinute || (targets.FineSeconds is { } seconds && _picker.PicksEvery(seconds, time))))
        {
            targets.Recorder?.Add(CopyKind.Observation, message.Format, time, message.Data);
        }
    }

    public void OnMessage(in Message message)
    {
        if (message.KnownType is 3 or (>= 22 and <= 24) or (>= 1005 and <= 1008) or 1033 or 1230)
        {
            _targets.Recorder?.Add(CopyKind.Description, message.Format, default, message.Data);
        }
    }

    /// <param name="latest">The time of the latest observation. A prepared one reaches <see cref="OnObservation"/> only later.</param>
    public void OnBytes(ReadOnlySpan<byte> original, GpsTime clock, GpsTime? latest)
    {
        if (_targets is { Everything: true, Recorder: { } recorder } && !original.IsEmpty)
        {
            GpsTime? time = (latest - _dated)?.TotalMinutes is > 0 and <= 1 ? latest : _dated;
            recorder.Add(time is null ? CopyKind.UndatedBytes : CopyKind.Bytes, RtcmFormat.Unknown, time ?? clock, original);
        }
    }
}
