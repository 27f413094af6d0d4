using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Rtcm.Converting;

/// <summary>Says in RTCM 3 what an RTCM 2 stream says about its station. Repeats allocate nothing.</summary>
internal sealed class Rtcm2Station
{
    private readonly StationReader _reader = new();
    private (StationInfo Info, int Number) _encoded;
    private byte[] _position = [];
    private byte[] _antenna = [];

    public static int NumberOf(in Message message) => (int)Bits.Read(message.Data, 14, 10);

    /// <param name="payload">Of 1005, 1006 or 1008; empty if there is nothing to say.</param>
    /// <returns>False if the message is not about the station.</returns>
    public bool TryTranslate(in Message message, out Span<byte> payload)
    {
        payload = default;
        if (!_reader.Read(message))
        {
            return false;
        }

        bool hasChanged = _encoded != (_reader.Info, NumberOf(message));
        if (hasChanged)
        {
            Encode(_reader.Info, NumberOf(message));
        }

        payload = message.Type switch
        {
            23 => _antenna,

            // Type 22 only refines type 3, which has just been sent.
            22 when !hasChanged => default,
            _ => _position,
        };
        return true;
    }

    private void Encode(StationInfo info, int number)
    {
        _encoded = (info, number);
        _antenna = info.Antenna is { } antenna ? StationWriter.Encode1008(number, antenna, serial: "") : [];
        if (info.Position is not { } position)
        {
            return;
        }

        _position = StationWriter.Encode1005(position);
        Bits.Write(_position, 12, 12, number);

        // RTCM 2 has no Galileo.
        Bits.Write(_position, 32, 1, 0);
        long height = (long)Math.Round(info.AntennaHeightMetres / StationReader.ArpMetres);
        if (height is > 0 and <= ushort.MaxValue)
        {
            _position = [.. _position, (byte)(height >> 8), (byte)height];
            Bits.Write(_position, 0, 12, 1006);
        }
    }
}
