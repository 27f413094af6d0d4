using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>How a station's stream is made from its receiver's own format: see docs/api.md.</summary>
/// <param name="From">UBX or SBF.</param>
/// <param name="Position">What message 1005 rests on; null if there is none.</param>
/// <param name="Problem">Why rovers cannot use the stream, and what to do.</param>
internal sealed record SourceConversion(string From, string? Position, string? Problem);

/// <summary>
/// Stands between a station's source and its pipeline, and turns UBX and SBF into RTCM 3 there, so that all else sees only RTCM. Each
/// connection is judged by its own content. A conversion chooses its own whole cycles, so lock times restart where one begins, and in the
/// RTCM that follows one.
/// </summary>
internal sealed partial class SourceConverter(Func<StationSettings> settings, IStreamSink pipeline, Alarms alarms, ILogger logger)
    : IStreamSink
{
    // A receiver that has just started sends a few empty epochs.
    private const int UnreadBlocksWorthTelling = 60;

    private LiveTranscoder _stream = new(new LogOptions());
    private LockRestart? _restart;
    private volatile bool _hasConverted;
    private StationSettings? _followed;
    private volatile SourceConversion? _conversion;
    private (LogFormat? Format, LogPosition? Position)? _told;
    private bool _hasToldOfUnread;

    /// <summary>Of the latest connection whose format is known; null if that is not converted. For any thread.</summary>
    public SourceConversion? Conversion => _conversion;

    /// <summary>Rovers may still hold ambiguities of converted phases. For any thread, and to be set only before the start.</summary>
    public bool HasConverted { get => _hasConverted; set => _hasConverted = value; }

    private string AlarmSubject => $"{settings().Mount}, position";

    /// <summary>In two fields, since the user may replace either.</summary>
    public StreamEntry Describe(StreamEntry entry) => _conversion is not { From: var format } ? entry : entry with
    {
        Identifier = $"{entry.Identifier}, converted from {format}",
        Generator = $"rtmultipath, converted from {format} of {entry.Generator ?? "the receiver"}",
    };

    /// <summary>The station has ended, and so does its alarm.</summary>
    public void Retire()
    {
        if (_conversion?.Problem is not null)
        {
            alarms.Drop(AlarmSubject);
        }
    }

    public ValueTask ConnectedAsync()
    {
        _followed = settings();
        _stream = new LiveTranscoder(OptionsOf(_followed)) { ExpectsLog = _hasConverted };
        return pipeline.ConnectedAsync();
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        if (_stream.IsRtcm)
        {
            return PassOnAsync(data);
        }

        FollowSettings();
        bool wasConverting = _stream.IsConverting;
        ReadOnlyMemory<byte> output = _stream.Push(data);
        Report();
        bool isJoint = wasConverting ? _stream.IsRtcm : _stream.HasPassedRtcm;
        return isJoint ? BeginAgainAsync(output) : PassOnAsync(output);
    }

    public void Idle() => pipeline.Idle();

    public async ValueTask DisconnectedAsync()
    {
        if (_stream.Flush() is { IsEmpty: false } rest)
        {
            Report();
            await PassOnAsync(rest);
        }

        if (_restart is not null)
        {
            await WriteIfAnyAsync(_restart.Flush());
        }

        await pipeline.DisconnectedAsync();
    }

    // Nobody positions against a neighbour or a helper, and calibration needs only a rough place for them.
    private static LogOptions OptionsOf(StationSettings station) => new()
    {
        Position = station.Corrector.Assumed.Position,
        Antenna = station.Corrector.Assumed.Antenna,
        MaySendSolvedPosition = !station.IsServed,
        RestartsLocks = true,
    };

    private static string LackOfPosition(string format, LogPosition? solved)
    {
        string problem = $"rovers cannot use this base: its {format} has no fixed position, so no message 1005 is sent. "
            + "Set the station's \"Position\" to the antenna's coordinates, or fix them in the receiver.";
        if (solved is not { Ecef: var at })
        {
            return problem;
        }

        string numbers = FormattableString.Invariant($"[{at.X:0.00}, {at.Y:0.00}, {at.Z:0.00}]");
        return $"{problem} The receiver's own solution, some metres off, is {numbers}.";
    }

    private ValueTask PassOnAsync(ReadOnlyMemory<byte> data)
    {
        if (_stream.IsConverting)
        {
            _hasConverted = true;
            _restart = null;
            return WriteIfAnyAsync(data);
        }

        return _hasConverted ? PassOnWithNewLocksAsync(data) : WriteIfAnyAsync(data);
    }

    private async ValueTask PassOnWithNewLocksAsync(ReadOnlyMemory<byte> data)
    {
        _restart ??= new LockRestart();
        await WriteIfAnyAsync(_restart.Push(data.Span));
        if (_restart.IsOver)
        {
            await WriteIfAnyAsync(_restart.Flush());
            _restart = null;
            _hasConverted = false;
        }
    }

    private ValueTask WriteIfAnyAsync(ReadOnlyMemory<byte> data) => data.IsEmpty ? default : pipeline.WriteAsync(data);

    // The receiver's own messages and ours may differ in station number and position, so neither may be kept for rovers of the other.
    private async ValueTask BeginAgainAsync(ReadOnlyMemory<byte> data)
    {
        await pipeline.DisconnectedAsync();
        await pipeline.ConnectedAsync();
        await PassOnAsync(data);
    }

    private void FollowSettings()
    {
        StationSettings station = settings();
        if (!ReferenceEquals(station, _followed))
        {
            _followed = station;
            _stream.Options = OptionsOf(station);
        }
    }

    private void Report()
    {
        if (_stream is { IsConverting: true, Log: { Epochs: > 0 } log })
        {
            if (_told != (log.Format, log.Position))
            {
                _told = (log.Format, log.Position);
                ReportConversion(log);
            }
        }
        else if (_stream.IsRtcm && _conversion is not null)
        {
            if (_conversion.Problem is not null)
            {
                alarms.Set(AlarmSubject, null);
            }

            _conversion = null;
            _told = null;
            LogRtcm(settings().Mount);
        }
        else if (!_hasToldOfUnread && _stream.Log is { Epochs: 0 } unread
            && Math.Max(unread.ObservationBlocks, _stream.DoubtedObservations) >= UnreadBlocksWorthTelling)
        {
            _hasToldOfUnread = true;
            LogUnread(settings().Mount);
        }
    }

    private void ReportConversion(LogTranscoder log)
    {
        StationSettings station = settings();
        string format = log.Format.GetValueOrDefault().ShortName();
        string? basis = null;
        if (log.SendsPosition)
        {
            basis = log.Position!.Value.Kind == LogPositionKind.Configured ? "the configured Position" : log.Position.Value.Basis;
        }

        string? problem = station.IsServed && basis is null ? LackOfPosition(format, log.Position) : null;
        if (_conversion?.From != format)
        {
            LogConverting(station.Mount, format);
        }

        if (basis is not null)
        {
            LogPositionSent(station.Mount, log.Position!.Value.Ecef, basis);
        }

        _conversion = new SourceConversion(format, basis, problem);
        alarms.Set(AlarmSubject, problem);
    }

    [LoggerMessage(LogLevel.Information, "{Mount}: the source sends {Format}, which is converted to RTCM 3 MSM7")]
    private partial void LogConverting(string mount, string format);

    [LoggerMessage(LogLevel.Information, "{Mount}: message 1005 says {Position}, {Basis}")]
    private partial void LogPositionSent(string mount, Ecef position, string basis);

    [LoggerMessage(LogLevel.Information, "{Mount}: the source now sends RTCM observations of its own, and is no longer converted")]
    private partial void LogRtcm(string mount);

    [LoggerMessage(
        LogLevel.Warning,
        "{Mount}: the receiver's observations are empty, or of a kind that is not read. Check its antenna, and turn on UBX-RXM-RAWX "
            + "or SBF MeasEpoch.")]
    private partial void LogUnread(string mount);
}
