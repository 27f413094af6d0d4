using System.Text;
using RealtimeMultipath.Service.Common;

namespace RealtimeMultipath.Cli.Windows;

/// <summary>Takes the place of standard error for a service that has no console.</summary>
/// <remarks>The file is closed between lines, so that it can be read, copied or deleted while the service runs.</remarks>
/// <param name="maxBytes">At this size the file becomes PATH.1, in the place of the one before.</param>
internal sealed class LogFile(string path, long maxBytes) : TextWriter
{
    public const long UsualMaxBytes = 20 << 20;

    private readonly StringBuilder _line = new();

    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value)
    {
        _line.Append(value);
        if (value != '\n')
        {
            return;
        }

        byte[] line = Encoding.GetBytes(_line.ToString());
        _line.Clear();

        // A viewer may keep the file from being renamed. It then grows on, and no line is lost.
        Attempt(SetAsideIfFull);
        Attempt(() => Appender.Append(path, line));
    }

    private static void Attempt(Action change)
    {
        try
        {
            change();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // A log that cannot be written has nowhere to say so, and must not stop the streams.
        }
    }

    private void SetAsideIfFull()
    {
        FileInfo file = new(path);
        if (file.Exists && file.Length >= maxBytes)
        {
            File.Move(path, $"{path}.1", overwrite: true);
        }
    }
}
