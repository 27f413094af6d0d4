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

    private readonly Dictionary<(Satellite, Band, char Attribute, int Type), long> _locks = [];
    private readonly List<DecodedSignal> _signals = [];

    /// <returns>Valid until the next call.</returns>
    public IReadOnlyList<DecodedSignal> Decode(in Message message, PhaseIndex index)
    {
        _signals.Clear();
        ReadOnlySpan<byte> body = message.Body;
        int type = message.Type;
        MsmLayout msm = default;
        if (type is not (18 or 19 or 1002 or 1004 or 1010 or 1012)
            && !(MsmLayout.IsMsm(type) && MsmLayout.TryRead(body, type, out msm) && msm.Kind >= 4))
        {
            return _signals;
        }

        for (int i = 0; i < index.Satellites.Length; i++)
        {
            SatelliteSlots slots = index.Satellites[i];
            for (int cell = slots.First; slots.Satellite is { } satellite && cell < slots.First + slots.Count; cell++)
            {
                PhaseSlot slot = index.Slots[cell];
                long raw = Bits.ReadSigned(body, slot.BitOffset, index.Field.Width);
                Reading reading =
                    type < 20 ? ReadRtcm2(body, type, slot.BitOffset, raw)
                    : type < 1070
                        ? ReadLegacy(
                            body,
                            type >= 1009,
                            index.Slots[slots.First].BitOffset,
                            slot.BitOffset,
                            index.RoughRangeMetres(body, i)!.Value)
                    : ReadMsm(body, msm, i, cell, slot.SignalId, index.RoughRangeMetres(body, i)!.Value);
                if (slot.Band is not { } band || reading.Base is null)
                {
                    continue;
                }

                // In RTCM 3 a lock time that falls, or is zero, marks a slip. RTCM 2 counts them.
                bool known = _locks.TryGetValue((satellite, band, reading.Attribute, type), out long before);
                bool lost = type != 19 && known && (type == 18 ? reading.Lock != before : reading.Lock < before || reading.Lock == 0);
                _locks[(satellite, band, reading.Attribute, type)] = reading.Lock;
                double? phase =
                    type != 19 && index.Field.IsValid(raw) && !reading.HalfCycle ? reading.Base + (raw * index.Field.Unit) : null;
                int rank = SignalChoice.RankOf(band, reading.Attribute) + (type < 1070 ? NonMsmRank : 0);
                _signals.Add(new DecodedSignal(satellite, band, rank, reading.Code, phase, index.Field.InCycles, lost)
                {
                    StrengthDbHz = reading.StrengthDbHz > 0 ? reading.StrengthDbHz : null,
                    Attribute = reading.Attribute,
                });
            }
        }

        return _signals;
    }

    private static Reading ReadRtcm2(ReadOnlySpan<byte> body, int type, int offset, long raw) =>
        new(Bits.IsSet(body, offset - 15) ? 'P' : 'C', 0, type == 19 ? (uint)raw * 0.02 : null, Bits.Read(body, offset - 5, 5));

    // Both phases hang on the L1 pseudorange.
    private static Reading ReadLegacy(ReadOnlySpan<byte> body, bool glonass, int firstOffset, int offset, double modulo)
    {
        double range = modulo + (Bits.Read(body, firstOffset + 27, glonass ? 7 : 8) * Physics.LightMillisecondMetres * (glonass ? 2 : 1));
        long difference = offset == firstOffset ? 0 : Bits.ReadSigned(body, offset - 14, 14);
        char attribute = offset == firstOffset ? "CP"[(int)Bits.Read(body, offset - (glonass ? 31 : 25), 1)]
            : (glonass ? "CPPP" : "XPDW")[(int)Bits.Read(body, offset - 16, 2)];
        return new Reading(attribute, range, difference == -8192 ? null : range + (difference * 0.02), Bits.Read(body, offset + 20, 7))
        {
            StrengthDbHz = Bits.Read(body, offset + 27 + (offset != firstOffset ? 0 : glonass ? 7 : 8), 8) / 4f,
        };
    }

    private static Reading ReadMsm(ReadOnlySpan<byte> body, MsmLayout layout, int satellite, int cell, int signalId, double modulo)
    {
        long whole = Bits.Read(body, layout.WholeRangeOffset + (8 * satellite), 8);
        double? rough = whole == 255 ? null : (whole * Physics.LightMillisecondMetres) + modulo;
        long fine = Bits.ReadSigned(body, layout.CodeOffset + (cell * layout.CodeWidth), layout.CodeWidth);
        return new Reading(
            MsmSignals.AttributeOf(layout.System, signalId),
            rough,
            fine == -1L << (layout.CodeWidth - 1) ? null : rough + (fine * layout.CodeMetres),
            Bits.Read(body, layout.LockOffset + (cell * layout.LockWidth), layout.LockWidth),
            Bits.IsSet(body, layout.LockOffset + (layout.Cells * layout.LockWidth) + cell),
            Bits.Read(body, layout.StrengthOffset + (cell * layout.StrengthWidth), layout.StrengthWidth) / (layout.Kind >= 6 ? 16f : 1));
    }

    /// <param name="Base">What the phase field is added to; null if that is invalid.</param>
    private readonly record struct Reading(
        char Attribute, double? Base, double? Code, long Lock, bool HalfCycle = false, float StrengthDbHz = 0);
}
