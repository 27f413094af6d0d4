using System.Collections.Concurrent;
using System.Text.Json;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Service.Storage;

/// <summary>Appends who came and went to a file, one JSON object a line, on a thread of its own. See docs/access.md.</summary>
internal sealed partial class AccessLog(TimeProvider time, ILogger logger) : IDisposable
{
    private const int FormatVersion = 1;
    private const long MaxFileBytes = 100 << 20;
    private const int QueueLength = 50_000;

    private readonly BlockingCollection<(DateTimeOffset Time, AccessEvent Entry)> _queue = new(QueueLength);
    private volatile string? _path;
    private Thread? _writer;
    private int _lost;
    private string? _lastFailure;

    /// <param name="path">Null for no log.</param>
    public void WriteTo(string? path)
    {
        _path = path;
        if (path is not null && _writer is null)
        {
            _writer = new Thread(Run) { IsBackground = true, Name = "access log" };
            _writer.Start();
        }
    }

    public void Add(AccessEvent entry)
    {
        if (_path is not null && !_queue.TryAdd((time.GetUtcNow(), entry)))
        {
            Interlocked.Increment(ref _lost);
        }
    }

    public void Dispose()
    {
        _queue.CompleteAdding();
        _writer?.Join();
        _queue.Dispose();
    }

    private static void Write(Stream file, DateTimeOffset at, AccessEvent entry)
    {
        using MemoryStream line = new();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            json.WriteNumber("version", FormatVersion);
            json.WriteString("time", at.UtcDateTime);
            json.WriteString("event", entry.Kind.Key());
            json.WriteString("role", entry.Role);
            json.WriteString("peer", entry.Peer.ToString());
            json.WriteBoolean("tls", entry.Tls);
            json.WriteString("mount", entry.Mount);
            json.WriteString("user", entry.User);
            json.WriteString("agent", entry.Agent);
            json.WriteString("reason", entry.Reason);
            if (entry is { Duration: { } duration, BytesSent: { } bytes })
            {
                json.WriteNumber("seconds", Math.Round(duration.TotalSeconds, 3));
                json.WriteNumber("bytes_sent", bytes);
            }

            json.WriteEndObject();
        }

        line.WriteByte((byte)'\n');
        line.WriteTo(file);
    }

    private void Run()
    {
        while (_queue.TryTake(out (DateTimeOffset Time, AccessEvent Entry) first, Timeout.Infinite))
        {
            if (_path is { } path)
            {
                Append(path, first);
            }
        }
    }

    // Opened afresh for each batch, so that a log rotator needs to send no signal.
    private void Append(string path, (DateTimeOffset Time, AccessEvent Entry) next)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            if (new FileInfo(path) is { Exists: true, Length: >= MaxFileBytes })
            {
                bool replacesOlder = File.Exists(path + ".1");
                File.Move(path, path + ".1", overwrite: true);
                if (replacesOlder)
                {
                    LogDeleted(path, MaxFileBytes >> 20);
                }
            }

            using MemoryStream batch = new();
            Write(batch, next.Time, next.Entry);
            for (int count = 0; count < QueueLength && _queue.TryTake(out next); count++)
            {
                Write(batch, next.Time, next.Entry);
            }

            Appender.Append(path, batch.GetBuffer().AsMemory(0, (int)batch.Length));
            _lastFailure = null;
            if (Interlocked.Exchange(ref _lost, 0) is > 0 and int lost)
            {
                LogLost(path, lost);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            Interlocked.Increment(ref _lost);
            if (e.Message != _lastFailure)
            {
                _lastFailure = e.Message;
                LogNotWritten(path, e.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "{Path} has reached {Megabytes} MB and takes the place of its .1 file, whose entries are deleted")]
    private partial void LogDeleted(string path, long megabytes);

    [LoggerMessage(LogLevel.Warning, "{Path}: at least {Count} entries could not be written")]
    private partial void LogLost(string path, int count);

    [LoggerMessage(LogLevel.Warning, "{Path} cannot be written: {Reason} Streams are not affected.")]
    private partial void LogNotWritten(string path, string reason);
}
