using System.Runtime.InteropServices;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <param name="Value">Cycles, metres and so on; zero if missing, as in RINEX itself.</param>
/// <param name="LockFlags">Bit 0: lock was lost. Bit 1: the phase may be off by half a cycle.</param>
/// <param name="TextOffset">Where it stands in the record's text.</param>
public readonly record struct ObservedValue(double Value, int LockFlags, int TextOffset);

/// <summary>
/// A stretch of an observation file as text, with its values if it is a sound epoch. One instance is refilled again and again.
/// </summary>
public sealed class ObservationRecord
{
    private readonly List<byte> _text = [];
    private readonly List<ObservedValue> _values = [];
    private readonly List<(Satellite Satellite, int First, int Count)> _satellites = [];

    /// <summary>Null for events and damaged lines.</summary>
    public GpsTime? Time { get; internal set; }

    /// <summary>It is a further header, which <see cref="ObservationReader.Header"/> now holds.</summary>
    public bool IsHeader { get; internal set; }

    /// <summary>The receiver lost power since the epoch before.</summary>
    public bool AfterPowerFailure { get; internal set; }

    /// <summary>The lines as they stand in the file, or in its expansion.</summary>
    public ReadOnlySpan<byte> Text => CollectionsMarshal.AsSpan(_text);

    public int SatelliteCount => Time is null ? 0 : _satellites.Count;

    public Satellite SatelliteAt(int index) => _satellites[index].Satellite;

    /// <summary>In the order of <see cref="ObservationHeader.TypesOf"/>.</summary>
    public ReadOnlySpan<ObservedValue> ValuesAt(int index) =>
        CollectionsMarshal.AsSpan(_values).Slice(_satellites[index].First, _satellites[index].Count);

    /// <summary>Lowers a value in <see cref="Text"/>. If the change rounds to nothing, the text stays as it is.</summary>
    /// <returns>False if the result would not fit, or would read as missing.</returns>
    public bool TrySubtract(ObservedValue value, ObservationType type, double amount)
    {
        long change = (long)Math.Round(amount * type.Scale * 1000);
        long result = (long)Math.Round(value.Value * type.Scale * 1000) - change;
        return change == 0
            || (result != 0 && Columns.TryWrite(CollectionsMarshal.AsSpan(_text).Slice(value.TextOffset, Columns.ValueWidth), result, 3));
    }

    /// <summary>Makes a value and its two flags read as missing in <see cref="Text"/>.</summary>
    internal void Blank(ObservedValue value)
    {
        Span<byte> rest = CollectionsMarshal.AsSpan(_text)[value.TextOffset..];
        int lineEnd = rest.IndexOfAny("\r\n"u8);
        rest[..Math.Min(Columns.ValueWidth + 2, lineEnd < 0 ? rest.Length : lineEnd)].Fill((byte)' ');
    }

    /// <summary>
    /// Sets the flag for a lost lock in <see cref="Text"/>. A line that ends with the value grows by it, which moves all later values,
    /// so flag from the last value to the first, and after all other edits.
    /// </summary>
    internal void FlagLostLock(ObservedValue value)
    {
        int at = value.TextOffset + Columns.ValueWidth;
        if (at == _text.Count || _text[at] is (byte)'\r' or (byte)'\n')
        {
            _text.Insert(at, (byte)'1');
        }
        else
        {
            _text[at] = char.IsAsciiDigit((char)_text[at]) ? (byte)(_text[at] | 1) : (byte)'1';
        }
    }

    internal void Clear()
    {
        Time = null;
        IsHeader = false;
        _text.Clear();
        _values.Clear();
        _satellites.Clear();
    }

    internal void AppendText(ReadOnlySpan<byte> line) => _text.AddRange(line);

    internal void AddValue(ObservedValue value) => _values.Add(value);

    /// <summary>Names the latest <paramref name="count"/> values.</summary>
    internal void AddSatellite(Satellite satellite, int count) => _satellites.Add((satellite, _values.Count - count, count));
}
