namespace RealtimeMultipath.Rinex;

/// <summary>Formats that people mistake for ours.</summary>
public static class ForeignFormats
{
    /// <returns>What the file seems to be and what to do about it, without a full stop; null if there is no telling.</returns>
    public static string? Explain(ReadOnlySpan<byte> start) => start switch
    {
        _ when Decompression.IsCompressed(start) => "it is compressed once more, or comes through a pipe. Unpack it first",
        _ when IsUnreadArchive(start) => "it is an xz, 7z, zstd, rar or tar archive. Unpack it first",
        _ when IsWebPage(start) => "it is a web page, as a download that needs a login leaves. Fetch the file again",
        _ when start.StartsWith("TIMETAG RTKLIB"u8) => "it holds RTKLIB's time tags. Give the log beside it",

        // Two bytes repeat by chance in any binary file, so the longer marks come first.
        _ when Repeats(start, [0xAA, 0x44, 0xB5]) => $"it is a Unicore binary log. RTKLIB-EX turns it into RINEX: {Convbin("unicore")}",
        _ when Repeats(start, [0xAA, 0x44, 0x12]) => $"it is a NovAtel binary log. RTKLIB turns it into RINEX: {Convbin("nov")}",
        _ when Repeats(start, "$BIN"u8) => $"it is a Hemisphere binary log. RTKLIB turns it into RINEX: {Convbin("hemis")}",
        _ when Repeats(start, "~~005"u8) => $"it is a Javad or Topcon log. RTKLIB turns it into RINEX: {Convbin("javad")}",
        _ when Repeats(start, [0x0D, 0x0A, 0xA0, 0xA1]) => $"it is a SkyTraq binary log. RTKLIB turns it into RINEX: {Convbin("stq")}",
        _ when Repeats(start, "#OBSVMA,"u8) || Repeats(start, "#RANGEA,"u8) =>
            "it is a Unicore or NovAtel text log. Have the receiver send RTCM 3 MSM7, or use its maker's RINEX converter",
        [0xB5, 0x62, ..] => $"it starts like u-blox UBX, but no message is intact. RTKLIB may rescue some: {Convbin("ubx")}",
        [(byte)'$', (byte)'@', ..] => $"it starts like Septentrio SBF, but no block is intact. RTKLIB may rescue some: {Convbin("sbf")}",
        _ when Repeats(start, "\n$G"u8) => "it is NMEA, which holds no carrier phase. Have the receiver send RTCM 3 MSM",
        _ => null,
    };

    private static bool IsUnreadArchive(ReadOnlySpan<byte> start)
    {
        const int TarMarkOffset = 257;
        bool isXz = start is [0xFD, (byte)'7', (byte)'z', ..];
        bool is7z = start is [(byte)'7', (byte)'z', 0xBC, ..];
        bool isZstd = start is [0x28, 0xB5, 0x2F, 0xFD, ..];
        bool isTar = start[Math.Min(TarMarkOffset, start.Length)..].StartsWith("ustar"u8);
        return isXz || is7z || isZstd || isTar || start.StartsWith("Rar!"u8);
    }

    private static bool IsWebPage(ReadOnlySpan<byte> start) =>
        start.TrimStart("\uFEFF \r\n"u8) is [(byte)'<', (byte)'!' or (byte)'h' or (byte)'H' or (byte)'?', ..];

    // Unless it is told otherwise, convbin leaves out the signal strength, by which multipath is judged, and most carriers.
    private static string Convbin(string format) => $"convbin -r {format} -v 3.04 -od -os -f 6 FILE";

    private static bool Repeats(ReadOnlySpan<byte> start, ReadOnlySpan<byte> sync) => start.StartsWith(sync) || start.Count(sync) >= 2;
}
