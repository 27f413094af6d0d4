using System.Runtime.InteropServices;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;

namespace RealtimeMultipath.Cli;

/// <summary>Logs on standard error, and the signals that stop a command.</summary>
internal static class Terminal
{
    public const string LogCategory = "rtmultipath";

    public static void Warn(string message) => Console.Error.WriteLine($"warning: {message}");

    /// <param name="timestamps">For commands that keep running.</param>
    public static ILoggerFactory CreateLog(bool timestamps, LogLevel lowest = LogLevel.Information) =>
        CreateLog(new TextLogLines(timestamps), lowest);

    public static ILoggerFactory CreateJsonLog() => CreateLog(new JsonLogLines(), LogLevel.Information);

    /// <summary>Runs <paramref name="work"/> with a token that Ctrl-C and SIGTERM cancel. A second signal kills the process.</summary>
    public static async Task UntilSignalAsync(Func<CancellationToken, Task> work)
    {
        using var stop = new CancellationTokenSource();
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = !stop.IsCancellationRequested;
            _ = stop.CancelAsync();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        await work(stop.Token);
    }

    private static ILoggerFactory CreateLog(ConsoleFormatter formatter, LogLevel lowest) =>
        LoggerFactory.Create(log => log.AddFilter((category, level) => category == LogCategory && level >= lowest)
            .AddConsole(console =>
            {
                console.FormatterName = formatter.Name;
                console.LogToStandardErrorThreshold = LogLevel.Trace;

                // A log that nobody reads must not stall a stream.
                console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
            })
            .Services.AddSingleton(formatter));
}
