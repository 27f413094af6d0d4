using System.Text;
using Microsoft.Extensions.Logging;

namespace RealtimeMultipath.TestSupport;

internal sealed class TestLog : ILogger
{
    public Transcript Lines { get; } = new();

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        Lines.Append(Encoding.Latin1.GetBytes($"{logLevel} {formatter(state, exception)}{exception}\n"));
}
