using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// A station's raw bytes → cleaner → clean mounts. It runs on the station's thread, after the other mounts have been served. It lets
/// no exception out and only reads the shared orbits, so nothing that goes wrong here reaches those mounts.
/// </summary>
internal sealed partial class CleanBranch
{
    private readonly string _name;
    private readonly OrbitStore _orbits;
    private readonly Alarms _alarms;
    private readonly ILogger _logger;
    private readonly Lock _configuring = new();
    private volatile StreamCleaner _cleaner;
    private volatile bool _isRefusing;
    private bool _isConnected;
    private bool _isRetired;
    private bool _hasFaulted;

    /// <param name="name">The station's.</param>
    public CleanBranch(string name, OrbitStore orbits, MultipathMap? map, CorrectorOptions options, Alarms alarms, ILogger logger)
    {
        _name = name;
        _orbits = orbits;
        _alarms = alarms;
        _logger = logger;
        _cleaner = NewCleaner(map, options with { IsSecondDecoder = true });
    }

    public Distributor Output { get; } = new();

    /// <summary>Other threads may read its counts and its view.</summary>
    public StreamCleaner Cleaner => _cleaner;

    /// <summary>The source sends RTCM 2, so the clean mounts are offline. For any thread.</summary>
    public bool IsRefusing => _isRefusing;

    private string AlarmSubject => $"{_name}, clean mount";

    /// <summary>For any thread.</summary>
    public void Reconfigure(MultipathMap? map, CorrectorOptions options)
    {
        lock (_configuring)
        {
            _cleaner.Map = map;
            _cleaner.Options = options with { IsSecondDecoder = true };
        }
    }

    /// <summary>For any thread.</summary>
    public void SetConnected(bool isConnected)
    {
        lock (_configuring)
        {
            _isConnected = isConnected;
            Output.SetOnline(isConnected && !_isRefusing);
        }
    }

    /// <summary>The station has no clean mount any more, so its alarm ends. For any thread.</summary>
    public void Retire()
    {
        lock (_configuring)
        {
            _isRetired = true;
            _alarms.Drop(AlarmSubject);
        }
    }

    /// <param name="isEnd">The connection has ended, and there is no data.</param>
    /// <param name="position">What the stream has said.</param>
    public void Process(ReadOnlySpan<byte> data, ClockReading now, bool isEnd, Ecef? position)
    {
        try
        {
            Output.Begin(now.Time);
            long place = _cleaner.OutputPlace;
            ReadOnlySpan<byte> cleaned = isEnd ? _cleaner.Flush() : _cleaner.Push(data, now);
            if (isEnd)
            {
                Output.Break();
            }

            // What comes before the first frame may be the middle of one, or RTCM 2.
            if (_cleaner.Stream.Format == RtcmFormat.Unknown)
            {
                return;
            }

            FollowFormat();
            Output.Publish(new Rewritten(cleaned, cleaned), place, position);
        }
        catch (Exception e)
        {
            Restart(e);
        }
    }

    /// <inheritdoc cref="StreamCleaner.Prepare"/>
    public void Prepare()
    {
        try
        {
            _cleaner.Prepare();
        }
        catch (Exception e)
        {
            Restart(e);
        }
    }

    private StreamCleaner NewCleaner(MultipathMap? map, CorrectorOptions options) =>
        new(_orbits, map, options) { Listener = Output, OnFault = Report };

    private void FollowFormat()
    {
        bool isRefusing = _cleaner.IsRefusing;
        if (isRefusing == _isRefusing)
        {
            return;
        }

        lock (_configuring)
        {
            _isRefusing = isRefusing;
            SetConnected(_isConnected);
            _alarms.Set(AlarmSubject, isRefusing && !_isRetired ? $"it offers nothing, since {StreamCleaner.Rtcm2Refusal}." : null);
        }
    }

    // The bytes in hand are lost to the clean mounts: sent as they came, their phases would step without a new lock.
    private void Restart(Exception fault)
    {
        lock (_configuring)
        {
            CorrectorOptions options = _cleaner.Options;
            _cleaner = NewCleaner(_cleaner.Map, options with { Assumed = _cleaner.Station.Or(options.Assumed) });
        }

        Output.Break();
        Report(fault);
    }

    private void Report(Exception fault)
    {
        LogFault(_hasFaulted ? LogLevel.Debug : LogLevel.Error, _name, fault);
        _hasFaulted = true;
    }

    [LoggerMessage("{Mount}: the cleaner failed and was restarted; the other mounts are not affected. Please report this.")]
    private partial void LogFault(LogLevel level, string mount, Exception exception);
}
