using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Preparing;

/// <summary>One RTCM 3 observation message of a stream's epochs, expected again at the same interval with the same signals.</summary>
internal sealed class ExpectedMessage(int type)
{
    private static readonly TimeSpan LongestInterval = TimeSpan.FromMinutes(1);

    private byte[] _payload = [];
    private double[] _expectedMetres = [];
    private int _payloadBytes;
    private TimeSpan _interval;
    private TimeSpan _lastOffset;
    private bool _isIndexed;

    public int Type => type;

    public PhaseIndex Index { get; } = new();

    /// <summary>A bit for each system of its satellites. Messages that share one may share ramps.</summary>
    public int Systems { get; private set; }

    public GpsTime LastTime { get; private set; }

    /// <summary>Null until it has come twice.</summary>
    public GpsTime? NextTime => _interval > TimeSpan.Zero && _interval <= LongestInterval ? LastTime + _interval : null;

    /// <summary>The revision of the orbits that it was prepared with; null if it is not prepared.</summary>
    public int? Revision { get; set; }

    /// <summary>The time that it was prepared for.</summary>
    public GpsTime Time { get; set; }

    /// <summary>Each satellite's range at that time, without the receiver's clock.</summary>
    public Span<double> ExpectedMetres => _expectedMetres.AsSpan(0, Index.Satellites.Length);

    public PhasePlan Plan { get; } = new();

    // GPS messages of the old family carry SBAS too.
    public static int SystemsOf(PhaseIndex index) =>
        1 << (int)(index.Tag.System == GnssSystem.Sbas ? GnssSystem.Gps : index.Tag.System);

    public bool Matches(in Message message) => Index.HoldsFor(_payload.AsSpan(0, _payloadBytes), message.Data);

    /// <summary>It has come otherwise than expected.</summary>
    public void Learn(in Message message, PhaseIndex index, GpsTime time)
    {
        _payloadBytes = message.Data.Length;
        Reserve(ref _payload, _payloadBytes, step: 256);
        message.Data.CopyTo(_payload);
        Systems = SystemsOf(index);
        _isIndexed = false;
        Note(index.Tag, time);
    }

    public void Note(TimeTag tag, GpsTime time)
    {
        _interval = time - LastTime;
        LastTime = time;
        _lastOffset = tag.Offset;
        Revision = null;
    }

    /// <summary>Makes <see cref="Index"/> that of the next message.</summary>
    public void Advance()
    {
        Span<byte> payload = _payload.AsSpan(0, _payloadBytes);
        if (!_isIndexed)
        {
            _isIndexed = Index.Read(new Message(RtcmFormat.Rtcm3, payload)) == IndexResult.Indexed;
            Reserve(ref _expectedMetres, Index.Satellites.Length, step: 16);
        }

        Index.Retag(payload, _lastOffset + _interval);
    }

    // In steps, so that a satellite which rises seldom costs an allocation.
    private static void Reserve<T>(ref T[] array, int length, int step) =>
        array = array.Length >= length ? array : new T[(length + step - 1) / step * step];
}
