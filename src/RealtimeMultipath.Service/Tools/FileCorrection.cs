using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Storage;

namespace RealtimeMultipath.Service.Tools;

/// <summary>Runs the live corrector over a recording.</summary>
public static class FileCorrection
{
    /// <param name="output">Replaced only if all goes well, so it may be the input itself.</param>
    /// <param name="vet">Sees the result before the output is replaced, and may throw.</param>
    /// <exception cref="InputException">The input is unreadable or no RTCM, or the output cannot be written.</exception>
    public static void Run(string input, string output, Corrector corrector, TimeProvider time, Action vet)
    {
        void Write(Stream target)
        {
            foreach (ReadOnlyMemory<byte> block in Recording.Read(input))
            {
                target.Write(corrector.Push(block.Span, GpsTime.FromUtc(time.GetUtcNow())).Edited);

                // Standard input may be a live stream.
                target.Flush();
            }

            target.Write(corrector.Flush().Edited);
            if (corrector.Stream.Format == RtcmFormat.Unknown)
            {
                throw Recording.NotRtcm(input);
            }

            vet();
        }

        InputException.Guard(
            output,
            () =>
            {
                if (output == Recording.StandardStream || IsSpecial(output))
                {
                    using Stream target =
                        output == Recording.StandardStream
                            ? Console.OpenStandardOutput()
                            : new FileStream(output, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
                    Write(target);
                }
                else
                {
                    AtomicFile.Write(
                        File.Exists(output) && File.ResolveLinkTarget(output, returnFinalTarget: true) is { } real ? real.FullName : output,
                        Write);
                }

                return true;
            });
    }

    // Devices and named pipes must be written to, never replaced. They have no length, and an empty file has nothing to lose.
    private static bool IsSpecial(string path) =>
        new FileInfo(path) is { Exists: true } file
        && (file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file) is { Exists: false } or { Length: 0 };
}
