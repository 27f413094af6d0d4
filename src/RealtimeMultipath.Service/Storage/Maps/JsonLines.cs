using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>A file that only grows, with one JSON object a line. A damaged line costs only itself.</summary>
/// <param name="isKnownVersion">A line of another version is skipped.</param>
internal sealed class JsonLines<T>(string path, JsonTypeInfo<T> type, Func<T, bool> isKnownVersion)
    where T : class
{
    // It is never shortened. This holds decades of a station that fails every hour.
    private static readonly FileLimit Limit = new("a journal", 256, HasLines: false);

    /// <param name="warn">Told of lines that cannot be read.</param>
    /// <exception cref="InputException">The file is there, and cannot be read.</exception>
    public List<T> Read(Action<string>? warn = null) => File.Exists(path) ? Parse(Limit.Read(path), warn) : [];

    /// <summary>The whole lines within the file's last bytes.</summary>
    /// <exception cref="InputException">The file is there, and cannot be read.</exception>
    public List<T> ReadEnd(int bytes) => !File.Exists(path) ? [] : InputException.Guard(path, () =>
    {
        using FileStream file = OpenToRead();
        bool isCut = file.Length > bytes;
        file.Position = isCut ? file.Length - bytes : 0;
        byte[] end = new byte[Math.Min(file.Length, bytes)];
        int length = file.ReadAtLeast(end, end.Length, throwOnEndOfStream: false);
        int firstWholeLine = isCut ? Array.IndexOf(end, (byte)'\n') + 1 : 0;
        return Parse(end[firstWholeLine..length], warn: null);
    });

    public void Append(T item)
    {
        // A power cut may have left half a line.
        string lead = EndsMidLine() ? "\n" : "";
        Appender.Append(path, Encoding.UTF8.GetBytes($"{lead}{JsonSerializer.Serialize(item, type)}\n"));
    }

    private List<T> Parse(byte[] content, Action<string>? warn)
    {
        List<T> items = [];
        foreach ((int index, string line) in TextFile.Lines(TextFile.Decode(content)).Index())
        {
            if (string.IsNullOrWhiteSpace(line))
            {
                continue;
            }

            if (ParseLine(line) is { } item && isKnownVersion(item))
            {
                items.Add(item);
            }
            else
            {
                warn?.Invoke($"{path}, line {index + 1}: damaged, or of a newer format. It is skipped.");
            }
        }

        return items;
    }

    private T? ParseLine(string line)
    {
        try
        {
            return JsonSerializer.Deserialize(line, type);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private FileStream OpenToRead() => File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    private bool EndsMidLine()
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using FileStream file = OpenToRead();
        if (file.Length == 0)
        {
            return false;
        }

        file.Seek(-1, SeekOrigin.End);
        return file.ReadByte() != '\n';
    }
}
