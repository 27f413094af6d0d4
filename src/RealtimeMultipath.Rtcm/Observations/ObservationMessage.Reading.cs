using System.Numerics;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Rtcm.Observations;

internal sealed partial class ObservationMessage
{
    // What follows the last field: the rest of its byte, and the surplus bytes that some receivers send.
    private readonly byte[] _surplus = new byte[Rtcm3Frame.MaxPayloadBytes];
    private int _surplusBytes;
    private int _padding;

    /// <summary>
    /// Fills the model from a frame's payload. False for a message of another type, and for one whose counts or masks do not fit its
    /// length. The model then has no signals.
    /// </summary>
    public bool TryRead(ReadOnlySpan<byte> payload)
    {
        Clear();
        if (payload.Length is < 2 or > Rtcm3Frame.MaxPayloadBytes
            || ObservationFormat.Of((int)Bits.Read(payload, 0, 12)) is not { } format
            || payload.Length * 8 < format.Header.TotalBits)
        {
            return false;
        }

        _format = format;
        foreach (ref readonly FieldFormat field in format.Header.Fields)
        {
            At(field.Field) = field.ReadAt(payload, field.Offset);
        }

        if (!(format.IsMsm ? TryReadMsm(payload) : TryReadLegacy(payload)))
        {
            return false;
        }

        int bits = FieldBits;
        int bytes = (bits + 7) / 8;
        _padding = payload[bytes - 1] & ((1 << (-bits & 7)) - 1);
        _surplusBytes = payload.Length - bytes;
        payload[bytes..].CopyTo(_surplus);
        return true;
    }

    private void Clear()
    {
        SatelliteCount = 0;
        SignalCount = 0;
        _signalMask = 0;
        DropSurplus();
        for (DataField field = DataField.Type; field < DataField.SatelliteId; field++)
        {
            At(field) = 0;
        }
    }

    private void DropSurplus()
    {
        _padding = 0;
        _surplusBytes = 0;
    }

    private bool TryReadLegacy(ReadOnlySpan<byte> payload)
    {
        int satellites = At(DataField.SatelliteCount);
        int block = _format.Header.TotalBits;
        if (payload.Length * 8 < block + (satellites * _format.BlockBits))
        {
            return false;
        }

        for (int satellite = 0; satellite < satellites; satellite++)
        {
            int first = SignalCount;
            foreach (ref readonly FieldFormat field in _format.Satellite.Fields)
            {
                At(field.Field, field.Field < DataField.SignalId ? satellite : first) = field.ReadAt(payload, block + field.Offset);
            }

            block += _format.Satellite.TotalBits;
            foreach (ref readonly FieldFormat field in _format.Signal.Fields)
            {
                At(field.Field, first + 1) = field.ReadAt(payload, block + field.Offset);
            }

            block += _format.Signal.TotalBits;
            _satelliteOfSignal.AsSpan(first, _format.Carriers).Fill(satellite);
            SignalCount += _format.Carriers;
        }

        SatelliteCount = satellites;
        return true;
    }

    private bool TryReadMsm(ReadOnlySpan<byte> payload)
    {
        if (!MsmLayout.TryRead(payload, Type, out MsmLayout layout))
        {
            return false;
        }

        ReadMasks(layout);
        int bit = ReadColumns(payload, layout.DataOffset, _format.Satellite, SatelliteCount);
        ReadColumns(payload, bit, _format.Signal, SignalCount);
        return true;
    }

    private void ReadMasks(in MsmLayout layout)
    {
        _signalMask = layout.SignalMask;
        ulong cells = layout.CellMask;
        for (ulong satellites = layout.SatelliteMask; satellites != 0; SatelliteCount++)
        {
            int satelliteId = BitOperations.LeadingZeroCount(satellites) + 1;
            satellites ^= SatelliteBit(satelliteId);
            At(DataField.SatelliteId, SatelliteCount) = satelliteId;
            for (uint signals = _signalMask; signals != 0; cells <<= 1)
            {
                int signalId = BitOperations.LeadingZeroCount(signals) + 1;
                signals ^= SignalBit(signalId);
                if ((long)cells < 0)
                {
                    At(DataField.SignalId, SignalCount) = signalId;
                    _satelliteOfSignal[SignalCount++] = SatelliteCount;
                }
            }
        }
    }

    /// <returns>The bit after the last column.</returns>
    private int ReadColumns(ReadOnlySpan<byte> payload, int bit, FieldTable table, int rows)
    {
        foreach (FieldFormat field in table.Fields)
        {
            foreach (ref int count in Column(field.Field, rows))
            {
                count = field.ReadAt(payload, bit);
                bit += field.Width;
            }
        }

        return bit;
    }

    private static ulong SatelliteBit(int id) => 1UL << (64 - id);

    private static uint SignalBit(int id) => 1U << (32 - id);
}
