using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>When one block from a source passed each stage, as timestamps of the service's clock.</summary>
/// <param name="StreamBytes">How much the source had sent by the end of this block.</param>
internal readonly record struct BlockTimes(long StreamBytes, long ArrivedAt, long CorrectedAt, long SentAt);

/// <summary>The times of a station's first blocks, for <c>bench</c>. One thread adds at a time, and that allocates nothing.</summary>
internal sealed class StageLog(int capacity)
{
    private readonly BlockTimes[] _blocks = new BlockTimes[capacity];
    private volatile int _count;

    // Compiled once, so that the measurement adds little of its own to what it measures.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(BlockTimes block)
    {
        if (_count < _blocks.Length)
        {
            _blocks[_count] = block;
            _count++;
        }
    }

    public BlockTimes[] ToArray() => _blocks[.._count];
}
