using System.Runtime.Versioning;
using System.ServiceProcess;

namespace RealtimeMultipath.Cli.Windows;

/// <summary>Answers Windows' service manager, which starts and stops a service through calls and not through signals.</summary>
/// <param name="serve">Runs until its token is cancelled.</param>
[SupportedOSPlatform("windows")]
internal sealed class ServiceEntry(Func<CancellationToken, Task> serve) : ServiceBase
{
    private readonly CancellationTokenSource _stop = new();
    private Task? _serving;

    /// <summary>Returns when the service has been stopped.</summary>
    /// <returns>False if it was not the service manager that started this process.</returns>
    public static bool TryRun(Func<CancellationToken, Task> serve)
    {
        using ServiceEntry entry = new(serve)
        {
            // Windows ignores the name of a service that has a process to itself, so it may be installed under any other.
            ServiceName = "rtmultipath",
            CanShutdown = true,

            // Writing to the event log under our own name would need an administrator's rights.
            AutoLog = false,
        };
        Run(entry);
        return entry._serving is not null;
    }

    protected override void OnStart(string[] args) => _serving = Task.Run(ServeAsync);

    protected override void OnStop()
    {
        _stop.Cancel();
        _serving?.Wait();
    }

    protected override void OnShutdown() => OnStop();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _stop.Dispose();
        }

        base.Dispose(disposing);
    }

    private async Task ServeAsync()
    {
        try
        {
            await serve(_stop.Token);
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested)
        {
            // It was stopped while it was still starting.
        }
        catch (Exception e)
        {
            Console.Error.WriteLine($"{TextLogLines.Timestamp()} error: {Failure.WordsFor(e)}");

            // Windows starts a service again only if its process ends without having reported an orderly stop.
            Environment.Exit(1);
        }
    }
}
