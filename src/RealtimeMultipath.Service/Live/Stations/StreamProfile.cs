using System.Globalization;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>Which messages a stream carries, and how often. One thread notes them; any may read.</summary>
internal sealed class StreamProfile
{
    private const int MaxTypes = 128;
    private static readonly string[] SystemNames = ["GPS", "GLO", "GAL", "SBAS", "QZS", "BDS", "IRS"];

    // Observations of one instant may differ by less than this in their tags.
    private static readonly TimeSpan SameInstant = TimeSpan.FromMilliseconds(15);
    private static readonly TimeSpan LongestPeriod = TimeSpan.FromHours(1);
    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan LongestIdleWatch = TimeSpan.FromMinutes(1);

    private readonly Dictionary<int, Kind> _byType = [];
    private volatile Kind[] _kinds = [];
    private volatile StrengthWatch? _watch;
    private GpsTime _now;

    /// <summary>The types that still come, each with its period if that is known.</summary>
    public IEnumerable<(int Type, TimeSpan? Period)> Messages => Current(null).Select(kind => (kind.Type, kind.Period));

    /// <param name="now">The stream's own time if it has one, so that a bursty link does not distort periods.</param>
    public void Note(in Message message, PhaseIndex? phases, GpsTime now)
    {
        _now = now;
        if (!_byType.TryGetValue(message.Type, out Kind? kind))
        {
            if (message.Type == 0 || _byType.Count == MaxTypes)
            {
                return;
            }

            _byType[message.Type] = kind = new Kind(message.Type, message.Format, now);
            _kinds = [.. _byType.Values.OrderBy(known => known.Type)];
        }

        kind.Note(message.Data.Length, now);
        if (phases is not null)
        {
            kind.Note(phases, message.Body);
            _watch?.Take(message, now);
        }
    }

    /// <summary>They are gathered only from the first call on, and for as long as calls keep coming.</summary>
    public StrengthRow[] WatchStrengths(DateTimeOffset now)
    {
        StrengthWatch watch = _watch ??= new StrengthWatch { AskedAt = now };
        watch.AskedAt = now;
        return watch.Read(_now);
    }

    public void EndIdleWatch(DateTimeOffset now)
    {
        if (_watch is { } watch && (now - watch.AskedAt).Duration() > LongestIdleWatch)
        {
            _watch = null;
        }
    }

    /// <param name="kept">If null, all messages.</param>
    public StreamEntry Describe(MessageSet? kept)
    {
        Kind[] kinds = [.. Current(kept)];
        int systems = kinds.Aggregate(0, (all, kind) => all | kind.Systems);
        return new StreamEntry
        {
            Format = FormatOf(kinds),
            Messages = string.Join(',', kinds.Select(kind => kind.Period is { } period
                ? string.Create(CultureInfo.InvariantCulture, $"{kind.Type}({period.TotalSeconds:0.##})")
                : kind.Type.ToString(CultureInfo.InvariantCulture))),
            Carrier = kinds.Select(kind => kind.Carrier).DefaultIfEmpty().Max(),
            Systems = string.Join('+', SystemNames.Where((_, system) => (systems >> system & 1) != 0)),
            BitsPerSecond = (int)Math.Round(kinds.Sum(kind => kind.BitsPerSecond)),
        };
    }

    /// <summary>The format's name in the sourcetable, going by the types of message that the stream holds.</summary>
    private static string FormatOf(Kind[] kinds)
    {
        bool isRtcm2 = kinds.Length > 0 && kinds.All(kind => kind.Format == RtcmFormat.Rtcm2);
        if (isRtcm2)
        {
            return kinds.Any(kind => kind.Type is >= 18 and <= 24) ? "RTCM 2.3" : "RTCM 2";
        }

        return kinds.Any(kind => MsmLayout.IsMsm(kind.Type)) ? "RTCM 3.2" : "RTCM 3";
    }

    private IEnumerable<Kind> Current(MessageSet? kept) =>
        _kinds.Where(kind => kept?.Contains(kind.Type) != false && _now.DistanceTo(kind.Last) <= Memory + (2 * (kind.Period ?? default)));

    private sealed class Kind(int type, RtcmFormat format, GpsTime first)
    {
        private int _burstBytes;
        private TimeSpan _lastGap;

        public int Type => type;

        public RtcmFormat Format => format;

        public GpsTime Last { get; private set; } = first;

        public TimeSpan? Period => PeriodTicks > 0 ? new TimeSpan(PeriodTicks) : null;

        public double BitsPerSecond { get; private set; }

        public int Systems { get; private set; }

        public int Carrier { get; private set; }

        private long PeriodTicks { get; set; }

        public void Note(int dataBytes, GpsTime now)
        {
            TimeSpan gap = now - Last;
            if (gap.Duration() > SameInstant)
            {
                if (gap > TimeSpan.Zero && gap <= LongestPeriod)
                {
                    // The shorter of two gaps, so that one lost message changes nothing.
                    PeriodTicks = _lastGap == default ? gap.Ticks : Math.Min(gap.Ticks, _lastGap.Ticks);
                    double rate = 8 * _burstBytes / gap.TotalSeconds;
                    BitsPerSecond = _lastGap == default ? rate : BitsPerSecond + ((rate - BitsPerSecond) / 8);
                    _lastGap = gap;
                }

                Last = now;
                _burstBytes = 0;
            }

            _burstBytes += format == RtcmFormat.Rtcm2 ? dataBytes * 5 / 3 : dataBytes + Rtcm3Frame.HeaderBytes + Rtcm3Frame.CrcBytes;
        }

        public void Note(PhaseIndex phases, ReadOnlySpan<byte> body)
        {
            Systems |= 1 << (int)phases.Tag.System;
            ReadOnlySpan<PhaseSlot> slots = phases.Slots;
            for (int i = 0; i < slots.Length && Carrier < 2; i++)
            {
                bool isUpper = slots[i].Band is null or Band.L1 or Band.G1 or Band.B1I;
                Carrier = isUpper || !phases.IsMeasured(body, slots[i]) ? 1 : 2;
            }
        }
    }
}
