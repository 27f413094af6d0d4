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

    // In RTCM 3 the latest lock time, and in RTCM 2 the latest count of slips.
    private readonly Dictionary<(Satellite, Band, char Attribute, int Type), long> _locks = [];
    private readonly List<DecodedSignal> _signals = [];
    private readonly ObservationMessage _message = new();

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

            // A lock time that falls, or is zero, marks a slip.
            int lockTime = _message.LockIndicatorOf(i);
            bool lost = ExchangeLock(satellite, band, signal.Attribute, _message.Type, lockTime) is { } before
                && (lockTime < before || lockTime == 0);
            double? phase = signal.HalfCycle ? null : NullIfNaN(signal.PhaseMetres);
            int rank = SignalChoice.RankOf(band, signal.Attribute) + (_message.IsMsm ? 0 : NonMsmRank);
            _signals.Add(new DecodedSignal(satellite, band, rank, NullIfNaN(signal.CodeMetres), phase, PhaseInCycles: false, lost)
            {
                StrengthDbHz = (float?)NullIfNaN(signal.StrengthDbHz),
                Attribute = signal.Attribute,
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
            bool lost = isPhase && ExchangeLock(satellite, band, attribute, type, slips) is { } before && before != slips;
            double? code = isPhase ? null : (uint)raw * Type19Metres;
            double? phase = isPhase ? raw * index.Field.Unit : null;
            int rank = SignalChoice.RankOf(band, attribute) + NonMsmRank;
            _signals.Add(new DecodedSignal(satellite, band, rank, code, phase, index.Field.InCycles, lost) { Attribute = attribute });
        }
    }

    /// <returns>The value before, if there was one.</returns>
    private long? ExchangeLock(Satellite satellite, Band band, char attribute, int type, long value)
    {
        bool isKnown = _locks.TryGetValue((satellite, band, attribute, type), out long before);
        _locks[(satellite, band, attribute, type)] = value;
        return isKnown ? before : null;
    }
}
