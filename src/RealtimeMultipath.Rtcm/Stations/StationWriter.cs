using System.Text;

namespace RealtimeMultipath.Rtcm.Stations;

/// <summary>Encodes the payloads that describe a station. Its number is 0 unless one is given.</summary>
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

    public static byte[] Encode1008(int station, string antenna, string serial) => Describe(1008, station, antenna, serial, []);

    public static byte[] Encode1033(string antenna, string receiver) => Encode1033(0, antenna, "", receiver);

    /// <summary>The receiver's firmware and serial number are left empty.</summary>
    public static byte[] Encode1033(int station, string antenna, string serial, string receiver) =>
        Describe(1033, station, antenna, serial, [.. Counted(receiver), .. Counted(""), .. Counted("")]);

    // Setup number 0 stands for the antenna's usual model.
    private static byte[] Describe(int type, int station, string antenna, string serial, byte[] rest)
    {
        byte[] payload = [0, 0, 0, .. Counted(antenna), 0, .. Counted(serial), .. rest];
        Bits.Write(payload, 0, 12, type);
        Bits.Write(payload, 12, 12, station);
        return payload;
    }

    private static byte[] Counted(string text) => [checked((byte)text.Length), .. Encoding.Latin1.GetBytes(text)];
}
