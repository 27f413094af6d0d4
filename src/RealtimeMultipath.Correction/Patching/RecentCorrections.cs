namespace RealtimeMultipath.Correction.Patching;

/// <summary>
/// Remembers the corrections of a stream's earlier epochs. A late copy of an observation can then get what the first copy got, and any
/// other late observation a correction that fits between its neighbours. All signals share one ring, in which each new entry replaces the
/// oldest. Adding is done for every phase, and costs two stores. Only a late observation has to search.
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

    /// <summary>All that the ring holds of one signal, in the order in which it was added.</summary>
    public Entries Of(Ramps.Place signal) => new(this, signal);

    private static long KeyOf(Ramps.Place signal, int tagMilliseconds) => ((long)signal.Index << 32) | (uint)tagMilliseconds;

    /// <summary>Lets foreach go through a signal's entries without allocating.</summary>
    public struct Entries(RecentCorrections ring, Ramps.Place signal)
    {
        private int _entriesPassed;

        public (int TagMilliseconds, float Millimetres) Current { get; private set; }

        public readonly Entries GetEnumerator() => this;

        public bool MoveNext()
        {
            long lowestKey = KeyOf(signal, 0);
            long highestKey = lowestKey + uint.MaxValue;
            while (_entriesPassed < Capacity)
            {
                // The oldest entry is the next to be replaced. From there the search runs to the array's end, and then from its start.
                int start = (ring._next + _entriesPassed) & (Capacity - 1);
                int length = Math.Min(Capacity - start, Capacity - _entriesPassed);
                int found = ring._keys.AsSpan(start, length).IndexOfAnyInRange(lowestKey, highestKey);
                if (found >= 0)
                {
                    _entriesPassed += found + 1;
                    Current = ((int)ring._keys[start + found], ring._millimetres[start + found]);
                    return true;
                }

                _entriesPassed += length;
            }

            return false;
        }
    }
}
