using System.Globalization;
using System.IO.Pipelines;
using System.IO.Ports;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>A serial port and how it is set.</summary>
/// <param name="Frame">Data bits, parity and stop bits, as in 8N1.</param>
internal sealed record SerialLine(string Device, int Baud = 115_200, string Frame = "8N1")
{
    /// <summary>Reads <c>DEVICE[?baud=N&amp;frame=8N1]</c>.</summary>
    internal static SerialLine Parse(string text)
    {
        string[] parts = text.Split('?', '&');
        var problem = new FormatException(
            "a serial port is written serial:///dev/ttyUSB0 or serial://COM3, and may be followed by ?baud=115200&frame=8N1.");
        return parts.Skip(1).Aggregate(
            parts[0].Length > 0 && !parts[0].Contains('@', StringComparison.Ordinal) ? new SerialLine(parts[0]) : throw problem,
            (line, option) => option.ToUpperInvariant().Split('=') switch
            {
                ["BAUD", string digits]
                    when int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int baud) && baud > 0
                    => line with { Baud = baud },
                ["FRAME", ['7' or '8', 'N' or 'E' or 'O', '1' or '2'] frame] => line with { Frame = frame },
                _ => throw problem,
            });
    }

    /// <summary>Not yet open. Many receivers and USB adapters send nothing until DTR and RTS are up.</summary>
    internal SerialPort NewPort()
    {
        Parity parity = Frame[1] switch { 'E' => Parity.Even, 'O' => Parity.Odd, _ => Parity.None };
        return new SerialPort(Device, Baud, parity, Frame[0] - '0', Frame[2] == '2' ? StopBits.Two : StopBits.One)
        {
            DtrEnable = true,
            RtsEnable = true,
        };
    }

    internal async Task ReceiveAsync(IStreamSink sink, TimeSpan timeout, TimeProvider time, CancellationToken stop)
    {
        using SerialPort port = NewPort();
        try
        {
            await Task.Run(() => Open(port), stop);

            // Through a pipe, because on Windows only closing the port ends a read.
            Pipe pipe = new();
            _ = port.BaseStream.CopyToAsync(pipe.Writer, stop).ContinueWith(
                copied => pipe.Writer.Complete(copied.Exception?.InnerException), TaskScheduler.Default);
            await BodyPump.RunAsync(pipe.Reader, null, BodyFraming.Plain, sink, timeout, time, stop);
        }
        catch (Exception e) when (e is UnauthorizedAccessException or ArgumentException or InvalidOperationException
            or (IOException and not NtripException))
        {
            throw new NtripException(
                $"{(e.InnerException ?? e).Message.TrimEnd('.')}; check that the port exists, is free, and may be read by this user"
                    + (OperatingSystem.IsLinux() ? " (under systemd, see the unit's DeviceAllow)" : ""),
                e);
        }
    }

    // A pseudo-terminal has no DTR and RTS, and refuses.
    private static void Open(SerialPort port)
    {
        try
        {
            port.Open();
        }
        catch (IOException)
        {
            port.DtrEnable = false;
            port.RtsEnable = false;
            port.Open();
        }
    }
}
