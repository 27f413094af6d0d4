using System.Runtime.InteropServices;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>A value for each row of a <see cref="StationDay"/>. It is held in blocks, so the hours out of view take no memory.</summary>
internal class SparseRows<T>
    where T : struct
{
    private const int BlockRows = 128;

    private readonly List<T[]?> _blocks = [];

    public T Read(int row) =>
        row >= 0 && row / BlockRows < _blocks.Count && _blocks[row / BlockRows] is { } block ? block[row % BlockRows] : default;

    public ref T At(int row)
    {
        CollectionsMarshal.SetCount(_blocks, Math.Max(_blocks.Count, (row / BlockRows) + 1));
        return ref (_blocks[row / BlockRows] ??= new T[BlockRows])[row % BlockRows];
    }
}
