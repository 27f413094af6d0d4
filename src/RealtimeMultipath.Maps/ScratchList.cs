using System.Runtime.InteropServices;

namespace RealtimeMultipath.Maps;

/// <summary>
/// A list outside the heap, which the system gets back when it is disposed. As garbage, a large map's rows would stay until a
/// collection that stops every stream.
/// </summary>
internal sealed unsafe class ScratchList<T> : IDisposable
    where T : unmanaged
{
    // glibc may keep a smaller block once it is freed. Pages that are never touched cost nothing.
    private const long FirstBytes = 33 << 20;

    private T* _items;
    private long _capacity;

    public int Count { get; private set; }

    public Span<T> Items => new(_items, Count);

    /// <returns>So many more items, all zero. Earlier spans are no longer valid.</returns>
    public Span<T> Add(int count)
    {
        if ((long)Count + count > _capacity)
        {
            long capacity = Math.Min(int.MaxValue, Math.Max(FirstBytes / sizeof(T), (Count * 2L) + count));
            _items = (long)Count + count <= capacity
                ? (T*)NativeMemory.Realloc(_items, checked((nuint)(capacity * sizeof(T))))
                : throw new InsufficientMemoryException();
            _capacity = capacity;
        }

        Span<T> added = new(_items + Count, count);
        added.Clear();
        Count += count;
        return added;
    }

    public void Dispose()
    {
        NativeMemory.Free(_items);
        _items = null;
        _capacity = 0;
        Count = 0;
    }
}
