using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Maps.Packed;

/// <summary>
/// Guesses each cell's number from the neighbours that came before it. A map is smooth from cell to cell, so what the guess misses
/// is small and compresses well. Cells that are skipped, and those beyond the grid's edges, count as zero.
/// </summary>
internal sealed class PlanePredictor(int sectors)
{
    // A sector is at its index plus one, so that the first has a neighbour too.
    private int[] _ring = new int[sectors + 1];
    private int[] _below = new int[sectors + 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Guess(int sector) => _ring[sector] + _below[sector + 1] - _below[sector];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(int sector, int value) => _ring[sector + 1] = value;

    public void NextRing()
    {
        (_ring, _below) = (_below, _ring);
        Array.Clear(_ring);
    }
}
