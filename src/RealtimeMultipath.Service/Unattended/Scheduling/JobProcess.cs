using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using RealtimeMultipath.Calibration.Common;
using ThreadState = System.Diagnostics.ThreadState;

namespace RealtimeMultipath.Service.Unattended.Scheduling;

/// <summary>How a calibration's process ended.</summary>
/// <param name="Failure">In words; null if it did its work, or starved.</param>
/// <param name="HasStarved">It was ended because it got no processor time.</param>
internal readonly record struct JobEnd(string? Failure, bool HasStarved = false);

/// <summary>One child process that calibrates: it is started, listened to and watched until it ends.</summary>
/// <param name="command">The program and all its arguments but the priority.</param>
/// <param name="onStep">Told what the process does, or waits for.</param>
internal sealed partial class JobProcess(
    IReadOnlyList<string> command, long maxHeapBytes, JobPriority priority, Action<string?> onStep, TimeProvider time, ILogger logger)
{
    public static readonly TimeSpan WatchInterval = TimeSpan.FromSeconds(10);

    private const string Warning = "warning: ";
    private const string Error = "error: ";

    private static readonly TimeSpan LongestRun = TimeSpan.FromHours(24);

    private readonly Lock _gate = new();
    private readonly Starvation _starvation = new();
    private TimeSpan _elapsed;
    private string? _step;
    private string? _error;
    private string? _lastWords;
    private bool _isWaiting;

    // Set once we have ended the process ourselves.
    private JobEnd? _verdict;

    /// <exception cref="Win32Exception">The program cannot be started.</exception>
    public JobEnd Run(CancellationToken stop)
    {
        using Process child = Process.Start(StartInfo())!;
        using CancellationTokenRegistration stopping = stop.Register(child.Kill);
        using ITimer watch = time.CreateTimer(_ => Watch(child), null, WatchInterval, WatchInterval);
        LogStarted(child.Id);
        child.OutputDataReceived += (_, line) =>
        {
            if (line.Data is { } outcome)
            {
                LogLine(LogLevel.Information, outcome);
            }
        };
        child.BeginOutputReadLine();
        while (child.StandardError.ReadLine() is { } line)
        {
            Hear(line);
        }

        child.WaitForExit();
        lock (_gate)
        {
            return child.ExitCode == 0
                ? new JobEnd(Failure: null)
                : _verdict ?? new JobEnd(_error ?? ExitWords.Of(child.ExitCode, _lastWords, maxHeapBytes));
        }
    }

    private static bool WantsToRun(ProcessThread thread) => thread.ThreadState is ThreadState.Running or ThreadState.Ready;

    private ProcessStartInfo StartInfo() => new(command[0], [.. command.Skip(1), "--priority", priority.Key()])
    {
        // The child ends when its input does, so it cannot outlive us.
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        Environment = { ["DOTNET_GCHeapHardLimit"] = maxHeapBytes.ToString("X", CultureInfo.InvariantCulture) },
    };

    private void Hear(string line)
    {
        if (line.StartsWith(Warning, StringComparison.Ordinal))
        {
            LogLine(LogLevel.Warning, line[Warning.Length..]);
            return;
        }

        lock (_gate)
        {
            // A crash ends in the indented lines of a stack trace, which say less than the line before them.
            if (line is [not ' ', ..])
            {
                _lastWords = line;
            }

            if (line.StartsWith(Error, StringComparison.Ordinal))
            {
                _error = line[Error.Length..];
            }
            else if (_error is null)
            {
                _step = line;
                ShowStep();
            }
        }

        LogLine(DataChanges.IsReport(line) ? LogLevel.Information : LogLevel.Debug, line);
    }

    private void Watch(Process child)
    {
        lock (_gate)
        {
            try
            {
                if (_verdict is not null)
                {
                    return;
                }

                _verdict = Judge(child);
                if (_verdict is not null)
                {
                    child.Kill();
                }
            }
            catch (Exception e) when (e is InvalidOperationException or Win32Exception or IOException)
            {
                // It has just ended.
            }
        }
    }

    /// <returns>Null if the process may go on.</returns>
    private JobEnd? Judge(Process child)
    {
        // Counted in turns of the timer, so that neither a step of the clock nor a suspended host ages the run.
        _elapsed += WatchInterval;
        child.Refresh();
        TimeSpan used = child.TotalProcessorTime;
        if (_elapsed >= LongestRun)
        {
            string step = _step is null ? "" : $" Its last step was: {_step.TrimEnd('.')}.";
            string had = FormattableString.Invariant($"{used.TotalMinutes:0} minutes of processor time");
            return new JobEnd($"it was stopped after {(int)LongestRun.TotalHours} hours, in which it had {had}.{step}");
        }

        _starvation.Add(_elapsed, used, child.Threads.Cast<ProcessThread>().Any(WantsToRun));
        if (_isWaiting != _starvation.IsNoticeable)
        {
            _isWaiting = _starvation.IsNoticeable;
            ShowStep();
            LogLine(LogLevel.Information, _isWaiting ? WaitingWords() : "it gets processor time again");
        }

        return _starvation.IsLasting && priority != JobPriority.Normal ? new JobEnd(Failure: null, HasStarved: true) : null;
    }

    private void ShowStep() => onStep(_isWaiting ? WaitingWords() : _step);

    private string WaitingWords() => priority == JobPriority.Normal
        ? "waiting for processor time, since other programs keep the host busy"
        : "waiting for processor time, since other programs keep the host busy and Calibration.OnlyWhenIdle lets them go first. "
            + FormattableString.Invariant($"After {Starvation.ActAfter.TotalMinutes} minutes of this it takes a larger share");

    [LoggerMessage(LogLevel.Information, "calibration: started as process {Id}")]
    private partial void LogStarted(int id);

    [LoggerMessage("calibration: {Line}")]
    private partial void LogLine(LogLevel level, string line);
}
