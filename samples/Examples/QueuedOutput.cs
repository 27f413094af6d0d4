using System.Threading.Channels;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;

namespace Examples;

/// <summary>Hands corrected bytes to another task, which needs a copy of them.</summary>
internal static class QueuedOutput
{
    public static async Task CorrectAsync(string recordingPath, string mapPath, string outputPath)
    {
        Corrector corrector = new(new OrbitStore(), MapFile.Read(mapPath), new CorrectorOptions { IsRecording = true });
        await using FileStream input = File.OpenRead(recordingPath);
        await using FileStream output = File.Create(outputPath);
        var queue = Channel.CreateBounded<byte[]>(capacity: 64);
        Task writing = WriteAsync(queue, output);

        byte[] buffer = new byte[4096];
        int count;
        while ((count = await input.ReadAsync(buffer)) > 0)
        {
            // Edited lies in the corrector's own buffer, which its next call overwrites.
            byte[] copy = corrector.Push(buffer.AsSpan(0, count), GpsTime.FromUtc(DateTimeOffset.UtcNow)).Edited.ToArray();
            await queue.Writer.WriteAsync(copy);
        }

        await queue.Writer.WriteAsync(corrector.Flush().Edited.ToArray());
        queue.Writer.Complete();
        await writing;
    }

    private static async Task WriteAsync(Channel<byte[]> queue, Stream output)
    {
        try
        {
            await foreach (byte[] block in queue.Reader.ReadAllAsync())
            {
                await output.WriteAsync(block);
            }
        }
        catch (IOException e)
        {
            // Otherwise the other side would wait for room in the queue for ever.
            queue.Writer.TryComplete(e);
            throw;
        }
    }
}
