using System.Runtime.InteropServices;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>One signal of one epoch. RTCM 2 sends code and phase apart, so either may be missing.</summary>
/// <param name="Rank">Among the signals of a band, the lowest is used: see <see cref="SignalChoice"/>.</param>
/// <param name="Phase">Growing with range: in metres, or in cycles if <paramref name="PhaseInCycles"/>.</param>
public readonly record struct DecodedSignal(
    Satellite Satellite,
    Band Band,
    int Rank,
    double? CodeMetres,
    double? Phase,
    bool PhaseInCycles,
    bool LostLock)
{
    /// <summary>Null where the message gives none.</summary>
    public float? StrengthDbHz { get; init; }

    /// <summary>The last letter of its RINEX 3 code, such as the W of L2W.</summary>
    public char Attribute { get; init; }

    /// <summary>RTCM 2 has none.</summary>
    internal LockTime Lock { get; init; }
}

/// <summary>
/// Turns indexed messages into whole observations. Those that leave out the whole milliseconds of range (1001, 1003, 1009,
/// 1011, MSM2 and MSM3) yield nothing.
/// </summary>
public sealed class SignalDecoder
{
    // The older messages come after every MSM signal, so that one satellite's carriers are not taken from two families.
    private const int NonMsmRank = 32;
    private const double Type19Metres = 0.02;

    private readonly Dictionary<(Satellite, Band, char Attribute, int Type), LatestLock> _locks = [];

    // RTCM 2 counts each signal's slips, so it needs no times: a count that has changed shows after any gap.
    private readonly Dictionary<(Satellite, Band, char Attribute), long> _slipCounts = [];
    private readonly LockTimeReader _lockTimes = new();
    private readonly List<DecodedSignal> _signals;
    private readonly ObservationMessage _message;

    public SignalDecoder()
        : this(new DecodingBuffers())
    {
    }

    /// <summary>What it returns is then valid only until the next call of any decoder with these buffers.</summary>
    internal SignalDecoder(DecodingBuffers buffers)
    {
        _signals = buffers.Signals;
        _message = buffers.Message;
    }

    /// <returns>Valid until the next call.</returns>
    public IReadOnlyList<DecodedSignal> Decode(in Message message, PhaseIndex index)
    {
        _signals.Clear();
        if (message.KnownType is 18 or 19)
        {
            DecodeRtcm2(message.Body, message.Type, index);
        }
        else if (message.Format == RtcmFormat.Rtcm3 && _message.TryRead(message.Data) && _message.HasWholeRanges)
        {
            DecodeRtcm3();
        }

        return _signals;
    }

    private static double? NullIfNaN(double value) => double.IsNaN(value) ? null : value;

    private void DecodeRtcm3()
    {
        for (int i = 0; i < _message.SignalCount; i++)
        {
            ObservedSignal signal = _message[i];
            if (signal is not { Satellite: { } satellite, Band: { } band } || !_message.HasRange(i))
            {
                continue;
            }

            LockTime lockTime = _lockTimes.Read(_message, i, satellite.System, band);
            bool lost = HasSlipped(satellite, band, signal, lockTime);
            double? phase = signal.HalfCycle ? null : NullIfNaN(signal.PhaseMetres);
            int rank = SignalChoice.RankOf(band, signal.Attribute) + (_message.IsMsm ? 0 : NonMsmRank);
            _signals.Add(new DecodedSignal(satellite, band, rank, NullIfNaN(signal.CodeMetres), phase, PhaseInCycles: false, lost)
            {
                StrengthDbHz = (float?)NullIfNaN(signal.StrengthDbHz),
                Attribute = signal.Attribute,
                Lock = lockTime,
            });
        }
    }

    // Each satellite has one slot. Its P-code flag lies 15 bits before the value, and its count of slips in the last 5 of them.
    private void DecodeRtcm2(ReadOnlySpan<byte> body, int type, PhaseIndex index)
    {
        foreach (SatelliteSlots slots in index.Satellites)
        {
            PhaseSlot slot = index.Slots[slots.First];
            if (slots.Satellite is not { } satellite || slot.Band is not { } band)
            {
                continue;
            }

            bool isPhase = type == 18;
            long raw = Bits.ReadSigned(body, slot.BitOffset, index.Field.Width);
            char attribute = Bits.IsSet(body, slot.BitOffset - 15) ? 'P' : 'C';
            long slips = Bits.Read(body, slot.BitOffset - 5, 5);
            bool lost = isPhase && HasOtherSlipCount(satellite, band, attribute, slips);
            double? code = isPhase ? null : (uint)raw * Type19Metres;
            double? phase = isPhase ? raw * index.Field.Unit : null;
            int rank = SignalChoice.RankOf(band, attribute) + NonMsmRank;
            _signals.Add(new DecodedSignal(satellite, band, rank, code, phase, index.Field.InCycles, lost) { Attribute = attribute });
        }
    }

    private bool HasSlipped(Satellite satellite, Band band, in ObservedSignal signal, LockTime lockTime)
    {
        // The lock time of an invalid phase says nothing. The next valid one is held against the last, across the whole gap.
        if (double.IsNaN(signal.PhaseMetres))
        {
            return false;
        }

        TimeTag tag = _message.Tag;
        ref LatestLock latest = ref CollectionsMarshal.GetValueRefOrAddDefault(
            _locks, (satellite, band, signal.Attribute, _message.Type), out bool isKnown);
        double gapSeconds = Math.IEEERemainder((tag.Offset - latest.TagOffset).TotalSeconds, tag.Period.TotalSeconds);
        bool hasSlipped = isKnown && lockTime.ProvesSlipSince(latest.Lock, gapSeconds);
        latest = new LatestLock(lockTime, tag.Offset);
        return hasSlipped;
    }

    private bool HasOtherSlipCount(Satellite satellite, Band band, char attribute, long slips)
    {
        bool isOther = _slipCounts.TryGetValue((satellite, band, attribute), out long before) && before != slips;
        _slipCounts[(satellite, band, attribute)] = slips;
        return isOther;
    }

    private readonly record struct LatestLock(LockTime Lock, TimeSpan TagOffset);
}
