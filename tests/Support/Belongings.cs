namespace RealtimeMultipath.TestSupport;

/// <summary>Things that go with their test.</summary>
internal sealed class Belongings : IDisposable
{
    private readonly List<IDisposable> _things = [];

    public int Count => _things.Count;

    public T Add<T>(T thing)
        where T : IDisposable
    {
        _things.Add(thing);
        return thing;
    }

    public void Dispose() => _things.ForEach(thing => thing.Dispose());
}
