using System.Diagnostics.CodeAnalysis;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>Keeps the few values that were asked for last. Threads that want the same one wait for a single making.</summary>
internal sealed class RecentlyUsed<
    TKey,
    [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] TValue>(
    int capacity, Func<TKey, TValue> make)
    where TKey : notnull
{
    // The oldest first.
    private readonly OrderedDictionary<TKey, Lazy<TValue>> _values = [];
    private readonly Lock _changing = new();

    /// <summary>A failure is kept like a value, and thrown again.</summary>
    public TValue Get(TKey key)
    {
        Lazy<TValue>? value;
        lock (_changing)
        {
            if (!_values.Remove(key, out value))
            {
                value = new Lazy<TValue>(() => make(key));
            }

            _values.Add(key, value);
            if (_values.Count > capacity)
            {
                _values.RemoveAt(0);
            }
        }

        return value.Value;
    }
}
