using System.Numerics;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Rtcm.Observations;

internal sealed partial class ObservationMessage
{
    /// <summary>Room for any frame.</summary>
    public const int MaxFrameBytes = Rtcm3Frame.HeaderBytes + Rtcm3Frame.MaxPayloadBytes + Rtcm3Frame.CrcBytes;

    public int PayloadBytes => ((FieldBits + 7) / 8) + _surplusBytes;

    public int FrameBytes => Rtcm3Frame.HeaderBytes + PayloadBytes + Rtcm3Frame.CrcBytes;

    /// <summary>The length of an MSM's cell mask.</summary>
    private int Places => SatelliteCount * BitOperations.PopCount(_signalMask);

    private int FieldBits => IsMsm
        ? MsmLayout.CellMaskOffset + Places + (SatelliteCount * _format.Satellite.TotalBits) + (SignalCount * _format.Signal.TotalBits)
        : _format.Header.TotalBits + (SatelliteCount * _format.BlockBits);

    /// <summary>Writes the whole frame, with its checksum. A message without signals is written too, since it may end an epoch.</summary>
    /// <returns><see cref="FrameBytes"/>, for which <paramref name="destination"/> must have room.</returns>
    public int WriteFrame(Span<byte> destination)
    {
        Span<byte> frame = destination[..FrameBytes];
        WritePayload(frame[Rtcm3Frame.HeaderBytes..]);
        Rtcm3Frame.Enclose(frame);
        return frame.Length;
    }

    /// <returns><see cref="PayloadBytes"/>, for which <paramref name="destination"/> must have room.</returns>
    public int WritePayload(Span<byte> destination)
    {
        Span<byte> payload = destination[..PayloadBytes];
        At(DataField.Type) = Type;
        At(DataField.SatelliteCount) = SatelliteCount;
        if (IsMsm)
        {
            WriteMsm(payload);
        }
        else
        {
            WriteLegacy(payload);
        }

        _surplus.AsSpan(0, _surplusBytes).CopyTo(payload[^_surplusBytes..]);
        return payload.Length;
    }

    private void WriteLegacy(Span<byte> payload)
    {
        BitWriter writer = new(payload);
        foreach (ref readonly FieldFormat field in _format.Header.Fields)
        {
            writer.Append(field.Width, At(field.Field));
        }

        for (int satellite = 0; satellite < SatelliteCount; satellite++)
        {
            int first = satellite * _format.Carriers;
            foreach (ref readonly FieldFormat field in _format.Satellite.Fields)
            {
                writer.Append(field.Width, At(field.Field, field.Field < DataField.SignalId ? satellite : first));
            }

            foreach (ref readonly FieldFormat field in _format.Signal.Fields)
            {
                writer.Append(field.Width, At(field.Field, first + 1));
            }
        }

        writer.Finish(_padding);
    }

    private void WriteMsm(Span<byte> payload)
    {
        BitWriter writer = new(payload);
        foreach (ref readonly FieldFormat field in _format.Header.Fields)
        {
            writer.Append(field.Width, At(field.Field));
        }

        writer.AppendMask(64, SatelliteMask());
        writer.Append(32, _signalMask);
        writer.AppendMask(Places, CellMask());
        foreach (FieldFormat field in _format.Satellite.Fields)
        {
            foreach (int count in Column(field.Field, SatelliteCount))
            {
                writer.Append(field.Width, count);
            }
        }

        foreach (FieldFormat field in _format.Signal.Fields)
        {
            foreach (int count in Column(field.Field, SignalCount))
            {
                writer.Append(field.Width, count);
            }
        }

        writer.Finish(_padding);
    }

    private ulong SatelliteMask()
    {
        ulong mask = 0;
        foreach (int id in Column(DataField.SatelliteId, SatelliteCount))
        {
            mask |= SatelliteBit(id);
        }

        return mask;
    }

    private ulong CellMask()
    {
        int placesPerSatellite = BitOperations.PopCount(_signalMask);
        ulong mask = 0;
        for (int signal = 0; signal < SignalCount; signal++)
        {
            int signalsBefore = BitOperations.PopCount(_signalMask >> (32 - At(DataField.SignalId, signal))) - 1;
            int place = (_satelliteOfSignal[signal] * placesPerSatellite) + signalsBefore;
            mask |= 1UL << (63 - place);
        }

        return mask;
    }
}
