using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Service.Tools;

/// <summary>Reads a recorded stream, plain or compressed, or standard input.</summary>
public static class Recording
{
    public const string StandardStream = "-";

    /// <returns>Blocks as they come, each valid until the next.</returns>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static IEnumerable<ReadOnlyMemory<byte>> Read(string path)
    {
        using Stream stream = InputException.Guard(
            path,
            () => path == StandardStream ? Console.OpenStandardInput() : Decompression.Open(path));
        byte[] block = new byte[1 << 16];
        bool first = true;
        for (int count; (count = InputException.Guard(path, () => stream.Read(block))) > 0; first = false)
        {
            if (first && block.AsSpan(0, Math.Min(count, 256)).IndexOf("RINEX VERS"u8) >= 0)
            {
                throw new InputException(
                    $"{NameOf(path)}: this is RINEX, and an RTCM 2 or 3 stream is needed here. Navigation files go after --nav.");
            }

            yield return block.AsMemory(0, count);
        }
    }

    public static InputException NotRtcm(string path) =>
        new($"{NameOf(path)}: holds no intact RTCM 2 or RTCM 3 frame. Check that it is a raw recording of the stream.");

    private static string NameOf(string path) => path == StandardStream ? "standard input" : path;
}
