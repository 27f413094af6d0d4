using System.Numerics;
using System.Runtime.CompilerServices;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Rtcm.Observations;

/// <param name="Band">Null for a signal whose carrier is unknown or has no column in maps.</param>
/// <param name="BitOffset">Where the phase lies in <see cref="Message.Body"/>.</param>
/// <param name="SignalId">Its place in an MSM signal mask; 0 in other messages.</param>
public readonly record struct PhaseSlot(Band? Band, short BitOffset, byte SignalId = 0);

/// <summary>A satellite and its run of <see cref="PhaseIndex.Slots"/>.</summary>
/// <param name="Satellite">Null if the message names it in a way that cannot be trusted.</param>
public readonly record struct SatelliteSlots(Satellite? Satellite, byte First, byte Count);

public enum IndexResult
{
    NoPhases,
    Indexed,

    /// <summary>An observation message whose counts or time tag do not fit. It must be left alone.</summary>
    Malformed,
}

/// <summary>
/// The phases of one observation message of any family: whose they are, and where they lie. All bounds are checked here,
/// before anything is written. One instance is refilled for message after message.
/// </summary>
public sealed class PhaseIndex
{
    private readonly SatelliteSlots[] _satellites = new SatelliteSlots[64];
    private readonly PhaseSlot[] _slots = new PhaseSlot[64];
    private int _satelliteCount;
    private int _slotCount;
    private PhaseField _field;

    // The range of satellite i is a field at offset + i·stride.
    private (int Offset, int Stride, int Width, double Metres) _range;
    private (int Offset, int Stride, int Width, double Metres) _wholeRange;

    // That of the latest RTCM 3 message.
    private ObservationFormat _format = ObservationFormat.Of(1004)!;

    // In RTCM 3 the header places every field. Outside MSM, each satellite's block then starts with its number.
    private (int HeaderBits, int BlockBits) _layout;

    public TimeTag Tag { get; private set; }

    /// <summary>If not, <see cref="RangeMetres"/> lacks its whole light-milliseconds.</summary>
    public bool HasWholeRanges => _wholeRange.Width > 0;

    public ref readonly PhaseField Field => ref _field;

    public ReadOnlySpan<SatelliteSlots> Satellites => _satellites.AsSpan(0, _satelliteCount);

    public ReadOnlySpan<PhaseSlot> Slots => _slots.AsSpan(0, _slotCount);

    public IndexResult Read(in Message message)
    {
        _satelliteCount = _slotCount = 0;
        int type = message.KnownType;
        bool? fits = ObservationFormat.Of(type) switch
        {
            null => type is 18 or 20 ? ReadRtcm2(message) : null,
            { IsMsm: false } format => ReadLegacy(message.Data, format),
            { } format => format.Signal[DataField.Phase].IsPresent ? ReadMsm(message.Data, format) : null,
        };

        if (fits is null)
        {
            return IndexResult.NoPhases;
        }

        // A day that ends in a leap second is one second longer.
        bool isTagPossible = Tag.Offset.Ticks < Tag.Period.Ticks + TimeSpan.TicksPerSecond;
        return fits.Value && isTagPossible ? IndexResult.Indexed : IndexResult.Malformed;
    }

    /// <summary>Indexes whatever a <see cref="SignalDecoder"/> can use: phases, or the pseudoranges of RTCM 2.</summary>
    public bool ReadSignals(in Message message) => Read(message) == IndexResult.Indexed || ReadType19(message);

    /// <summary>Indexes the pseudoranges of RTCM 2 type 19, which lie as the phases of type 18 do.</summary>
    public bool ReadType19(in Message message)
    {
        _satelliteCount = _slotCount = 0;
        return message.KnownType == 19 && ReadRtcm2(message);
    }

    /// <summary>A satellite's range to within 300 m, short of whole light-milliseconds. RTCM 2 has none here.</summary>
    public double? RoughRangeMetres(ReadOnlySpan<byte> body, int satellite) =>
        _range.Width == 0 ? null : Bits.Read(body, _range.Offset + (satellite * _range.Stride), _range.Width) * _range.Metres;

    /// <summary>A satellite's range to within 300 m, as far as the message gives it; NaN where it gives none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RangeMetres(ReadOnlySpan<byte> body, int satellite)
    {
        double rest = _range.Width == 0 ? 0 : Bits.Read(body, _range.Offset + (satellite * _range.Stride), _range.Width) * _range.Metres;
        long whole = HasWholeRanges ? Bits.Read(body, _wholeRange.Offset + (satellite * _wholeRange.Stride), _wholeRange.Width) : 0;
        if (whole is not (0 or 255))
        {
            return (whole * _wholeRange.Metres) + rest;
        }

        return rest > 0 && !HasWholeRanges ? rest : double.NaN;
    }

    /// <summary>Whether this index of an RTCM 3 payload holds for another too: the same header, time tag, satellites and signals.</summary>
    public bool HoldsFor(ReadOnlySpan<byte> indexed, ReadOnlySpan<byte> other)
    {
        int numberBits = _format.Satellite[DataField.SatelliteId].Width;
        (int header, int block) = _layout;
        if (indexed.Length != other.Length || !indexed[..(header >> 3)].SequenceEqual(other[..(header >> 3)]))
        {
            return false;
        }

        long difference = (indexed[(header - 1) >> 3] ^ other[(header - 1) >> 3]) >> (-header & 7);
        for (int bit = header; bit < header + (_satelliteCount * block); bit += block)
        {
            difference |= Bits.Read(indexed, bit, numberBits) ^ Bits.Read(other, bit, numberBits);
        }

        return difference == 0;
    }

    /// <summary>Gives the indexed RTCM 3 payload another time tag.</summary>
    public void Retag(Span<byte> indexed, TimeSpan offset)
    {
        long milliseconds = (offset + Tag.Period).Ticks % Tag.Period.Ticks / TimeSpan.TicksPerMillisecond;
        ref readonly FieldFormat field = ref _format.Header[DataField.Milliseconds];
        Bits.Write(indexed, field.Offset, field.Width, milliseconds);
        Tag = Tag with { Offset = TimeSpan.FromMilliseconds(milliseconds) };
    }

    private bool ReadMsm(ReadOnlySpan<byte> payload, ObservationFormat format)
    {
        if (!MsmLayout.TryRead(payload, format.Type, out MsmLayout layout))
        {
            return false;
        }

        ref readonly FieldFormat rough = ref format.Satellite[DataField.RoughRange];
        ref readonly FieldFormat whole = ref format.Satellite[DataField.WholeRange];
        Tag = format.ReadTag(payload);
        _format = format;
        _field = PhaseField.Of(format);
        _layout = (layout.DataOffset, 0);
        _range = (layout.SatelliteColumn(format, DataField.RoughRange), rough.Width, rough.Width, rough.Unit);
        _wholeRange = (layout.SatelliteColumn(format, DataField.WholeRange), whole.Width, whole.Width, whole.Unit);

        Span<Band?> bands = stackalloc Band?[32];
        Span<byte> ids = stackalloc byte[32];
        int signals = 0;
        for (uint mask = layout.SignalMask; mask != 0; signals++)
        {
            int place = BitOperations.LeadingZeroCount(mask);
            mask ^= 0x8000_0000 >> place;
            ids[signals] = (byte)(place + 1);
            bands[signals] = MsmSignals.BandOf(layout.System, place + 1);
        }

        int firstNumber = layout.System == GnssSystem.Sbas ? 20 : 1;
        int offset = layout.SignalColumn(format, DataField.Phase);
        int width = _field.Width;
        int slot = 0;
        ulong cells = layout.CellMask;
        for (ulong mask = layout.SatelliteMask; mask != 0;)
        {
            int place = BitOperations.LeadingZeroCount(mask);
            mask ^= 0x8000_0000_0000_0000 >> place;
            int first = slot;
            for (int signal = 0; signal < signals; signal++, cells <<= 1)
            {
                if ((long)cells < 0)
                {
                    _slots[slot] = new PhaseSlot(bands[signal], (short)(offset + (slot * width)), ids[signal]);
                    slot++;
                }
            }

            _satellites[_satelliteCount++] = new SatelliteSlots(
                new Satellite(layout.System, (byte)(place + firstNumber)),
                (byte)first,
                (byte)(slot - first));
        }

        _slotCount = slot;
        return true;
    }

    private bool ReadLegacy(ReadOnlySpan<byte> payload, ObservationFormat format)
    {
        int header = format.Header.TotalBits;
        if (payload.Length * 8 < header)
        {
            return false;
        }

        int size = format.BlockBits;
        int end = header + (size * format.Header.Read(payload, DataField.SatelliteCount));
        if (payload.Length * 8 < end)
        {
            return false;
        }

        ref readonly FieldFormat rough = ref format.Satellite[DataField.RoughRange];
        ref readonly FieldFormat whole = ref format.Satellite[DataField.WholeRange];
        Tag = format.ReadTag(payload);
        _format = format;
        _field = PhaseField.Legacy;
        _layout = (header, size);
        _range = (header + rough.Offset, size, rough.Width, rough.Unit);
        _wholeRange = (header + whole.Offset, size, whole.Width, whole.Unit);

        GnssSystem system = format.System;
        (Band firstBand, Band secondBand) = system == GnssSystem.Glonass ? (Band.G1, Band.G2) : (Band.L1, Band.L2);
        int carriers = format.Carriers;
        int numberBits = format.Satellite[DataField.SatelliteId].Width;
        int firstPhase = format.Satellite[DataField.Phase].Offset;
        int secondPhase = format.Satellite.TotalBits + format.Signal[DataField.Phase].Offset;
        int satellites = 0;
        int slot = 0;
        for (int block = header; block < end; block += size)
        {
            Satellite? satellite = ObservationFormat.LegacySatelliteOf(system, (int)Bits.Read(payload, block, numberBits));
            _satellites[satellites++] = new SatelliteSlots(satellite, (byte)slot, (byte)carriers);
            _slots[slot++] = new PhaseSlot(firstBand, (short)(block + firstPhase));
            if (carriers == 2)
            {
                _slots[slot++] = new PhaseSlot(secondBand, (short)(block + secondPhase));
            }
        }

        _satelliteCount = satellites;
        _slotCount = slot;
        return true;
    }

    private bool ReadRtcm2(in Message message)
    {
        const int BlockBits = 48;
        ReadOnlySpan<byte> body = message.Body;
        if (body.Length % 6 != 3 || Bits.Read(body, 4, 20) >= 600_000)
        {
            return false;
        }

        // Some receivers flag PRN 32, which is sent as 0, as GLONASS. It must not decide the frame's time scale.
        int end = body.Length * 8;
        int witness = 24;
        while (witness < end && Bits.Read(body, witness + 3, 5) == 0)
        {
            witness += BlockBits;
        }

        bool glonass = witness < end && Bits.IsSet(body, witness + 2);
        Tag = new TimeTag(
            glonass ? GnssSystem.Glonass : GnssSystem.Gps,
            message.ZCount + TimeSpan.FromMicroseconds(Bits.Read(body, 4, 20)),
            TimeTag.Hour);
        _field = message.Type == 20 ? PhaseField.Type20 : PhaseField.Type18;
        _range = default;
        _wholeRange = message.Type == 19 ? (24 + BlockBits - 32, BlockBits, 32, 0.02) : default;
        Band? band = Bits.Read(body, 0, 2) switch
        {
            0b00 => glonass ? Band.G1 : Band.L1,
            0b10 => glonass ? Band.G2 : Band.L2,
            _ => null,
        };
        for (int block = 24; block < end; block += BlockBits)
        {
            byte id = (byte)Bits.Read(body, block + 3, 5);
            bool trusted = Bits.IsSet(body, block + 2) == glonass && !(glonass && id == 0);
            AddSatellite(trusted ? new Satellite(Tag.System, id == 0 ? (byte)32 : id) : null);
            _slots[_slotCount++] = new PhaseSlot(band, (short)(block + BlockBits - _field.Width));
        }

        return true;
    }

    private void AddSatellite(Satellite? satellite) =>
        _satellites[_satelliteCount++] = new SatelliteSlots(satellite, (byte)_slotCount, Count: 1);
}
