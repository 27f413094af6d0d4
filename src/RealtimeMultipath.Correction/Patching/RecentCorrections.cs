namespace RealtimeMultipath.Correction.Patching;

/// <summary>
/// Remembers the corrections of a stream's earlier epochs, so that a late copy of an observation can get what the first copy got. All
/// signals share one ring, in which each new entry replaces the oldest. Adding is done for every phase, and costs two stores. Only a late
/// copy has to search.
/// </summary>
internal sealed class RecentCorrections
{
    // That is five epochs of 200 signals, in 12 kB. It is a power of two, so that going round the ring needs no division.
    private const int Capacity = 1024;

    // No ramp has the place 0, so an unused entry matches nothing.
    private readonly long[] _keys = new long[Capacity];
    private readonly float[] _millimetres = new float[Capacity];
    private int _next;

    public void Add(Ramps.Place signal, int tagMilliseconds, float millimetres)
    {
        _keys[_next] = KeyOf(signal, tagMilliseconds);
        _millimetres[_next] = millimetres;
        _next = (_next + 1) & (Capacity - 1);
    }

    /// <returns>The latest correction in millimetres that was added for that signal and tag; null if the ring holds none.</returns>
    public float? Find(Ramps.Place signal, int tagMilliseconds)
    {
        // The entries before the next free one are the newer ones.
        long key = KeyOf(signal, tagMilliseconds);
        int index = _keys.AsSpan(0, _next).LastIndexOf(key);
        if (index < 0)
        {
            index = _keys.AsSpan().LastIndexOf(key);
        }

        return index < 0 ? null : _millimetres[index];
    }

    private static long KeyOf(Ramps.Place signal, int tagMilliseconds) => ((long)signal.Index << 32) | (uint)tagMilliseconds;
}
