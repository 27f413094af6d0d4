using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Cli.Bench.Relays;

/// <summary>A caster under test on loopback, in its own process. It listens once it is made, and is killed when disposed.</summary>
internal sealed partial class RelayProcess : IDisposable
{
    private const int QuotedLogLines = 5;

    // Processor time is counted in steps of 10 to 16 ms, so one step must still pass for quiet.
    private const double QuietProcessorSeconds = 0.017;
    private static readonly TimeSpan QuietSpan = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan LongestSettling = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(20);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly ConcurrentQueue<LogLine> _log = [];
    private readonly Process _process;
    private readonly CancellationToken _stop;

    /// <param name="findPort">For a program that does not log its port as we do. It gives null until the program listens.</param>
    /// <exception cref="InputException">It cannot be started, or ends before it listens.</exception>
    public RelayProcess(ProcessStartInfo start, CancellationToken stop, Func<int?>? findPort = null)
    {
        _stop = stop;
        _process = Launch(start);
        _process.ErrorDataReceived += (_, line) => _log.Enqueue(new LogLine(line.Data ?? "", Seconds));
        _process.BeginErrorReadLine();
        try
        {
            Address = new HostPort("127.0.0.1", WaitFor(findPort ?? LoggedPort));
            ListeningSeconds = Seconds;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public HostPort Address { get; }

    /// <summary>For a relay that takes its source as raw TCP on a port of its own.</summary>
    public HostPort? RawSource { get; init; }

    /// <summary>Whether it is a <see cref="BenchChild"/> that runs the service, and so can tell what happens inside.</summary>
    public bool TellsStages { get; init; }

    /// <summary>Since the process was started.</summary>
    public double Seconds => _clock.Elapsed.TotalSeconds;

    public double ListeningSeconds { get; }

    public double ProcessorSeconds => Refreshed().TotalProcessorTime.TotalSeconds;

    /// <summary>All of its memory that is in use, with the pages of mapped files.</summary>
    public double ResidentMegabytes => Refreshed().WorkingSet64 / 1e6;

    /// <summary>Without the pages of mapped files, which the system can take back.</summary>
    public double PrivateMegabytes => (OperatingSystem.IsLinux() ? AnonymousBytes() : Refreshed().PrivateMemorySize64) / 1e6;

    /// <param name="ownCommand">The program and first arguments that start this build of <c>rtmultipath</c>.</param>
    public static RelayProcess Bare(IReadOnlyList<string> ownCommand, CancellationToken stop)
    {
        ProcessStartInfo start = StartInfo([.. ownCommand, "bench", BenchChild.Flag, BenchChild.BareRelayRole]);

        // Nothing of the baseline is then compiled a second time while it is measured.
        start.Environment["DOTNET_TieredCompilation"] = "0";
        return new RelayProcess(start, stop);
    }

    /// <inheritdoc cref="Bare"/>
    public static RelayProcess Service(IReadOnlyList<string> ownCommand, string configuration, CancellationToken stop) =>
        new(StartInfo([.. ownCommand, "bench", BenchChild.Flag, configuration]), stop) { TellsStages = true };

    /// <summary>Leaves out the variables that a service would read as settings, since they could lead it off loopback.</summary>
    public static ProcessStartInfo StartInfo(IReadOnlyList<string> command)
    {
        ProcessStartInfo start = new(command[0], command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in start.Environment.Keys.ToArray())
        {
            if (name.StartsWith("RTMULTIPATH_", StringComparison.OrdinalIgnoreCase) || name == "NOTIFY_SOCKET")
            {
                start.Environment.Remove(name);
            }
        }

        return start;
    }

    public LoadPlan Plan(int stations, int roversEach, double epochsPerSecond, double seconds) =>
        new(Address, stations, roversEach, epochsPerSecond, seconds) { SourceCaster = RawSource, RawSource = RawSource is not null };

    /// <returns>When it logged those words, in <see cref="Seconds"/>.</returns>
    public double WaitForLog(string words) =>
        WaitFor(() => _log.FirstOrDefault(line => line.Text.Contains(words, StringComparison.Ordinal))?.Seconds);

    /// <summary>Waits until it has done the work of its start, which shows in that it takes no more processor time.</summary>
    public void WaitUntilQuiet()
    {
        double giveUpAt = Seconds + LongestSettling.TotalSeconds;
        double before;
        do
        {
            before = ProcessorSeconds;
            _stop.WaitHandle.WaitOne(QuietSpan);
            _stop.ThrowIfCancellationRequested();
        }
        while (ProcessorSeconds - before > QuietProcessorSeconds && Seconds < giveUpAt);
    }

    /// <summary>Sends a line to a <see cref="BenchChild"/>, and returns its answer.</summary>
    public string Ask(string request)
    {
        ThrowIfEnded();
        _process.StandardInput.WriteLine(request);
        Task<string?> answer = _process.StandardOutput.ReadLineAsync();
        WaitFor<bool>(() => answer is { IsCompleted: true, Result: not null } ? true : null);
        return answer.Result!;
    }

    /// <exception cref="InputException">It has ended. The message quotes the end of its log.</exception>
    public void ThrowIfEnded()
    {
        // Ctrl-C reaches the whole group of processes, and is no failure of this one.
        _stop.ThrowIfCancellationRequested();
        if (_process.HasExited)
        {
            _process.WaitForExit();
            string log = string.Join('\n', _log.Select(line => line.Text).Where(text => text.Length > 0).TakeLast(QuotedLogLines));
            throw new InputException($"The relay under test has ended with code {_process.ExitCode}. {log}".TrimEnd());
        }
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static Process Launch(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception e)
        {
            throw new InputException($"{start.FileName} cannot be started: {e.Message}", e);
        }
    }

    [GeneratedRegex(@"listening on 127\.0\.0\.1:(\d+)")]
    private static partial Regex Listening();

    private int? LoggedPort()
    {
        Match? found = _log.Select(line => Listening().Match(line.Text)).FirstOrDefault(match => match.Success);
        return found is null ? null : int.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture);
    }

    private T WaitFor<T>(Func<T?> find)
        where T : struct
    {
        double giveUpAt = Seconds + LongestWait.TotalSeconds;
        while (Seconds < giveUpAt)
        {
            if (find() is { } found)
            {
                return found;
            }

            ThrowIfEnded();
            _stop.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(10));
        }

        throw new InputException($"The relay under test has not answered for {LongestWait.TotalMinutes} minutes.");
    }

    private Process Refreshed()
    {
        ThrowIfEnded();
        _process.Refresh();
        return _process;
    }

    // On Linux the runtime's figure for private memory counts address space that is only reserved.
    private long AnonymousBytes()
    {
        const string Key = "RssAnon:";
        ThrowIfEnded();
        string? line = File.ReadLines($"/proc/{_process.Id}/status").FirstOrDefault(one => one.StartsWith(Key, StringComparison.Ordinal));
        return line is null ? Refreshed().WorkingSet64 : 1024 * long.Parse(line[Key.Length..^"kB".Length], CultureInfo.InvariantCulture);
    }

    private sealed record LogLine(string Text, double Seconds);
}
