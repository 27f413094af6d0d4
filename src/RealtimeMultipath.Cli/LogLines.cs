using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;
using RealtimeMultipath.Service;

namespace RealtimeMultipath.Cli;

internal sealed class TextLogLines(bool timestamps) : ConsoleFormatter(nameof(TextLogLines))
{
    public static string Timestamp() => FormattableString.Invariant($"{DateTime.UtcNow:yyyy-MM-dd'T'HH:mm:ss'Z'}");

    public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
    {
        string time = timestamps ? $"{Timestamp()} " : "";
        string level = logEntry.LogLevel switch
        {
            >= LogLevel.Error => "error: ",
            LogLevel.Warning => "warning: ",
            _ => "",
        };
        textWriter.WriteLine($"{time}{level}{logEntry.Formatter(logEntry.State, null)} {logEntry.Exception}".TrimEnd());
    }
}

/// <summary>One flat object a line: see docs/monitoring.md.</summary>
internal sealed class JsonLogLines() : ConsoleFormatter(nameof(JsonLogLines))
{
    public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
    {
        JsonObject line = new()
        {
            ["time"] = DateTime.UtcNow,
            ["level"] = logEntry.LogLevel.Key(),
            ["message"] = logEntry.Formatter(logEntry.State, null),
        };
        foreach ((string key, object? value) in logEntry.State as IEnumerable<KeyValuePair<string, object?>> ?? [])
        {
            if (key is "Mount" or "Name")
            {
                line["mount"] = $"{value}";
            }
        }

        if (logEntry.Exception is { } exception)
        {
            line["exception"] = $"{exception}";
        }

        textWriter.WriteLine(line.ToJsonString());
    }
}
