using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended;

/// <summary>What the scheduler is doing: see docs/api.md.</summary>
/// <param name="Step">The running job's latest line of progress.</param>
/// <param name="Failure">Of the last run.</param>
internal sealed record ScheduleStatus(DateTimeOffset NextRun, DateTimeOffset? RunningSince, string? Step, string? Failure);

/// <summary>Runs <see cref="CalibrationJob"/> when it is due, in a child process, whose crash or memory cannot harm the streams.</summary>
internal sealed partial class Scheduler(Alarms alarms, TimeProvider time, ILogger logger) : IAsyncDisposable
{
    private const string Alarm = "calibration";
    private static readonly TimeSpan RetryAfter = TimeSpan.FromHours(1);
    private static readonly TimeSpan LongestRun = TimeSpan.FromHours(24);

    private readonly CancellationTokenSource _stop = new();

    // Written by the run while there is one, and otherwise by the poll.
    private volatile State _state = new();

    /// <summary>The latest run.</summary>
    public Task Running { get; private set; } = Task.CompletedTask;

    /// <summary>Starts a run if one is due, or was missed while the service was down.</summary>
    /// <param name="command">The program and its first arguments.</param>
    public void Poll(ServiceSettings settings, IReadOnlyList<string> command)
    {
        if (Scheduled(settings, command) is not var (calibration, data, path))
        {
            alarms.Set(Alarm, null);
            return;
        }

        DateTimeOffset now = time.GetUtcNow();
        if (Running.IsCompleted && NextRun(_state = WithLastSuccess(_state, data), calibration, now) <= now)
        {
            _state = _state with { RunningSince = now };
            ProcessStartInfo start = new(command[0], [.. command.Skip(1), "recalibrate", Path.GetFullPath(path), "--background"])
            {
                // The child ends when its input does, so it cannot outlive us.
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["DOTNET_GCHeapHardLimit"] = calibration.MaxHeapBytes.ToString("X", CultureInfo.InvariantCulture) },
            };
            Running = Task.Factory.StartNew(() => Run(start, data, now), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    /// <summary>Null if nothing is scheduled. For any thread.</summary>
    public ScheduleStatus? Status(ServiceSettings settings, IReadOnlyList<string> command)
    {
        if (Scheduled(settings, command) is not var (calibration, data, _))
        {
            return null;
        }

        State state = WithLastSuccess(_state, data);
        return new ScheduleStatus(
            NextRun(state with { LastSuccess = state.RunningSince ?? state.LastSuccess }, calibration, time.GetUtcNow()),
            state.RunningSince,
            state.Step,
            state.Failure);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Running;
        _stop.Dispose();
    }

    private static (CalibrationSettings, DataFolder, string)? Scheduled(ServiceSettings settings, IReadOnlyList<string> command) =>
        settings is { Calibration: { Scheduled: true } calibration, DataDirectory: { } root, Origin.Path: var path } && command.Count > 0
            ? (calibration, new DataFolder(root), path)
            : null;

    private static DateTimeOffset NextRun(State state, CalibrationSettings calibration, DateTimeOffset now)
    {
        DateTimeOffset last = calibration.LastDue(now);
        DateTimeOffset due = state.LastSuccess < last || state.LastSuccess > now + calibration.Every ? now : last + calibration.Every;
        return due > state.NotBefore ? due : state.NotBefore;
    }

    private static State WithLastSuccess(State state, DataFolder data) =>
        state with { LastSuccess = state.LastSuccess ?? ReadLastSuccess(data) };

    private static DateTimeOffset ReadLastSuccess(DataFolder data)
    {
        try
        {
            return JsonSerializer.Deserialize(TextFile.Read(data.Schedule), StoredJson.Default.SavedSchedule)?.LastSuccess ?? default;
        }
        catch (Exception e) when (e is InputException or JsonException)
        {
            // One run too many does no harm.
            return default;
        }
    }

    private void Run(ProcessStartInfo start, DataFolder data, DateTimeOffset began)
    {
        string? failure;
        try
        {
            if ((failure = RunChild(start)) is null)
            {
                _state = _state with { LastSuccess = began };
                AtomicFile.Write(data.Schedule, file =>
                    JsonSerializer.Serialize(file, new SavedSchedule(1, began), StoredJson.Default.SavedSchedule));
                LogProgress(LogLevel.Information, "finished");
            }
        }
        catch (Exception e) when (e is Win32Exception or IOException or UnauthorizedAccessException)
        {
            failure = e.Message;
        }

        _state = new State(_state.LastSuccess, failure is null ? default : time.GetUtcNow() + RetryAfter, failure);
        if (!_stop.IsCancellationRequested)
        {
            alarms.Set(Alarm, failure is null ? null : $"it failed: {failure} The maps in use stay, and it is tried again in an hour.");
        }
    }

    /// <returns>Why it failed, or null.</returns>
    private string? RunChild(ProcessStartInfo start)
    {
        const string Warning = "warning: ", Error = "error: ";
        using Process child = Process.Start(start)!;
        using CancellationTokenSource overdue = new(LongestRun, time);
        using CancellationTokenRegistration late = overdue.Token.Register(child.Kill), stopping = _stop.Token.Register(child.Kill);
        LogStarted(child.Id);
        child.OutputDataReceived += (_, line) =>
        {
            if (line.Data is { } outcome)
            {
                LogProgress(LogLevel.Information, outcome);
            }
        };
        child.BeginOutputReadLine();
        string? error = null;
        while (child.StandardError.ReadLine() is { } line)
        {
            bool isWarning = line.StartsWith(Warning, StringComparison.Ordinal);
            string words = isWarning ? line[Warning.Length..] : line;
            error = line.StartsWith(Error, StringComparison.Ordinal) ? line[Error.Length..] : error;
            _state = isWarning || error is not null ? _state : _state with { Step = line };
            LogProgress(isWarning ? LogLevel.Warning : LogLevel.Debug, words);
        }

        child.WaitForExit();
        return child.ExitCode == 0 ? null : error ?? $"its process ended with code {child.ExitCode}.";
    }

    [LoggerMessage(LogLevel.Information, "calibration: started as process {Id}")]
    private partial void LogStarted(int id);

    [LoggerMessage("calibration: {Line}")]
    private partial void LogProgress(LogLevel level, string line);

    /// <param name="LastSuccess">Null until it has been read.</param>
    private sealed record State(
        DateTimeOffset? LastSuccess = null,
        DateTimeOffset NotBefore = default,
        string? Failure = null,
        DateTimeOffset? RunningSince = null,
        string? Step = null);
}
