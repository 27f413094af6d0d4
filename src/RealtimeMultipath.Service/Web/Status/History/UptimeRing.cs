using System.Collections;

namespace RealtimeMultipath.Service.Web.Status.History;

/// <summary>
/// Whether observations came, for each of the latest samples. It counts samples and knows no clock, so setting the clock changes no
/// uptime. For one thread.
/// </summary>
/// <param name="capacity">How many samples it holds; a multiple of 8.</param>
internal sealed class UptimeRing(int capacity)
{
    private BitArray _wasObserving = new(capacity);
    private int _next;
    private int _observing;

    public int Samples { get; private set; }

    /// <summary>Null before the first sample.</summary>
    public double? Share => Samples == 0 ? null : (double)_observing / Samples;

    public void Add(bool isObserving)
    {
        // The place is that of the oldest sample, or is still empty.
        if (_wasObserving[_next])
        {
            _observing--;
        }

        if (isObserving)
        {
            _observing++;
        }

        _wasObserving[_next] = isObserving;
        _next = (_next + 1) % capacity;
        Samples = Math.Min(Samples + 1, capacity);
    }

    /// <summary>For samples that were not taken because the service was not running.</summary>
    public void AddMissed(long samples)
    {
        for (long i = 0; i < Math.Min(samples, capacity); i++)
        {
            Add(isObserving: false);
        }
    }

    public void WriteTo(BinaryWriter writer)
    {
        byte[] bits = new byte[capacity / 8];
        _wasObserving.CopyTo(bits, 0);
        writer.Write(Samples);
        writer.Write(_next);
        writer.Write(bits);
    }

    /// <exception cref="InvalidDataException">It is not what a ring of this size writes.</exception>
    public void ReadFrom(BinaryReader reader)
    {
        Samples = reader.ReadInt32();
        _next = reader.ReadInt32();
        _wasObserving = new BitArray(reader.ReadBytes(capacity / 8));
        _observing = Enumerable.Range(0, _wasObserving.Length).Count(_wasObserving.Get);
        if (_wasObserving.Length != capacity || _next < 0 || _next >= capacity || Samples < _observing || Samples > capacity)
        {
            throw new InvalidDataException();
        }
    }
}
