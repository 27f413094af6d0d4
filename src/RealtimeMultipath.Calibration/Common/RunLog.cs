namespace RealtimeMultipath.Calibration;

/// <summary>A run's progress, and what it left out and why. Any thread may write.</summary>
public sealed class RunLog(Action<string> onProgress, Action<string> onWarning)
{
    private readonly List<string> _warnings = [];
    private readonly Lock _gate = new();

    internal static RunLog Silent => new(_ => { }, _ => { });

    public IReadOnlyList<string> Warnings => Since(0);

    internal int Count => _warnings.Count;

    /// <summary>Sorted and without repeats.</summary>
    internal string[] Since(int count)
    {
        lock (_gate)
        {
            return [.. _warnings.Skip(count).Distinct().Order(StringComparer.Ordinal)];
        }
    }

    /// <summary>Tells the same listeners, but remembers only its own warnings.</summary>
    internal RunLog Fresh() => new(onProgress, message => Warn(message));

    public void Progress(string message) => onProgress(message);

    /// <summary>The same words are passed on only once.</summary>
    public void Warn(params IEnumerable<string> messages)
    {
        lock (_gate)
        {
            foreach (string message in messages)
            {
                if (!_warnings.Contains(message))
                {
                    onWarning(message);
                }

                _warnings.Add(message);
            }
        }
    }
}
