using System.Text;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rtcm.Stations;

/// <summary>Encodes the payloads that describe a simulated station, with station number 0.</summary>
public static class StationWriter
{
    public static byte[] Encode1005(Ecef position)
    {
        byte[] payload = new byte[19];
        Bits.Write(payload, 0, 12, 1005);

        // GPS, GLONASS and Galileo are served.
        Bits.Write(payload, 30, 3, 0b111);
        (int x, int y, int z) = StationReader.Rtcm3ArpOffsets;
        foreach ((int offset, double metres) in new[] { (x, position.X), (y, position.Y), (z, position.Z) })
        {
            Bits.Write(payload, offset, StationReader.ArpBits, (long)Math.Round(metres / StationReader.ArpMetres));
        }

        return payload;
    }

    public static byte[] Encode1033(string antenna, string receiver)
    {
        byte[] payload = [0, 0, 0, .. Counted(antenna), 0, .. Counted(""), .. Counted(receiver), .. Counted(""), .. Counted("")];
        Bits.Write(payload, 0, 12, 1033);
        return payload;
    }

    private static byte[] Counted(string text) => [checked((byte)text.Length), .. Encoding.Latin1.GetBytes(text)];
}
