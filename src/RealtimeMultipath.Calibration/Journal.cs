namespace RealtimeMultipath.Calibration;

/// <summary>A run's progress, and what it left out and why. Any thread may write.</summary>
public sealed class Journal(Action<string> onProgress, Action<string> onWarning)
{
    private readonly HashSet<string> _warnings = [];
    private readonly Lock _gate = new();

    public IReadOnlyList<string> Warnings
    {
        get
        {
            lock (_gate)
            {
                return [.. _warnings.Order(StringComparer.Ordinal)];
            }
        }
    }

    internal void Progress(string message) => onProgress(message);

    /// <summary>The same words are passed on only once.</summary>
    public void Warn(params IEnumerable<string> messages)
    {
        lock (_gate)
        {
            foreach (string message in messages.Where(_warnings.Add))
            {
                onWarning(message);
            }
        }
    }
}
