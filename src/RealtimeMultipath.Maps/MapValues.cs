using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Maps;

/// <summary>
/// The memory of a map's values, on the heap or in a file. Only the garbage collector releases it, since only it knows that no
/// thread still reads. Whoever reads <see cref="Counts"/> therefore keeps this object alive until the last read.
/// </summary>
internal sealed unsafe partial class MapValues
{
    private const int AdviseRandom = 1;
    private const int AdviseDontNeed = 4;

    private readonly object _owner;

    private MapValues(object owner, void* first, int length)
    {
        _owner = owner;
        Length = length;
        First = (short*)first;
    }

    public short* First { get; }

    public int Length { get; }

    public long Bytes => (long)Length * sizeof(short);

    /// <summary>Whether a read may have to wait for the disk.</summary>
    public bool IsOnDisk => _owner is MemoryMappedViewAccessor;

    public Span<short> Counts => new(First, Length);

    /// <summary>All zeros.</summary>
    public static MapValues OnHeap(int length)
    {
        short[] counts = GC.AllocateArray<short>(length, pinned: true);
        fixed (short* first = counts)
        {
            return new MapValues(counts, first, length);
        }
    }

    /// <summary>All zeros, and valid only until the list is disposed.</summary>
    public static MapValues In(ScratchList<short> list, int length)
    {
        fixed (short* first = list.Add(length))
        {
            return new MapValues(list, first, length);
        }
    }

    /// <summary>The file may be closed, renamed or deleted afterwards, but must never be shortened.</summary>
    public static MapValues Map(FileStream file, long offset, int length)
    {
        using var mapping = MemoryMappedFile.CreateFromFile(file, null, 0, MemoryMappedFileAccess.Read, default, leaveOpen: true);
        MemoryMappedViewAccessor view = mapping.CreateViewAccessor(offset, (long)length * sizeof(short), MemoryMappedFileAccess.Read);
        MapValues values = new(view, (byte*)view.SafeMemoryMappedViewHandle.DangerousGetHandle() + view.PointerOffset, length);
        values.Advise(AdviseRandom);
        return values;
    }

    public MapValues CopyToHeap()
    {
        MapValues copy = OnHeap(Length);
        Counts.CopyTo(copy.Counts);
        GC.KeepAlive(this);
        return copy;
    }

    /// <summary>Hands a file's pages back to the system's cache. Those that are read again return by themselves.</summary>
    public void ReleasePages() => Advise(AdviseDontNeed);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(SafeHandle start, nuint bytes, int advice);

    private void Advise(int advice)
    {
        if (OperatingSystem.IsLinux() && _owner is MemoryMappedViewAccessor { SafeMemoryMappedViewHandle: var view })
        {
            _ = Advise(view, (nuint)view.ByteLength, advice);
        }
    }
}
