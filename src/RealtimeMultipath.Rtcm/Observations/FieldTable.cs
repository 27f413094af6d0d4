using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>How a field is sent.</summary>
/// <param name="Width">0 for a field that the message lacks.</param>
/// <param name="Unit">One count, in metres, metres per second or dB-Hz.</param>
internal readonly record struct FieldFormat(DataField Field, int Width, double Unit = 1, bool IsSigned = false)
{
    /// <summary>The bits before it in its table.</summary>
    public int Offset { get; init; }

    public bool IsPresent => Width > 0;

    /// <summary>The largest count.</summary>
    public int Max => (1 << (IsSigned ? Width - 1 : Width)) - 1;

    /// <summary>The count with which a signed field says that it has no value.</summary>
    public int Invalid => -1 << (Width - 1);

    public bool Holds(long count) => count <= Max && count >= (IsSigned ? -Max : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadAt(ReadOnlySpan<byte> payload, int bit) =>
        (int)(IsSigned ? Bits.ReadSigned(payload, bit, Width) : Bits.Read(payload, bit, Width));
}

/// <summary>Fields in the order in which they are sent.</summary>
internal sealed class FieldTable
{
    public const int FieldCount = (int)DataField.Rate + 1;

    private readonly FieldFormat[] _present;
    private readonly FieldFormat[] _byField = new FieldFormat[FieldCount];

    /// <param name="fields">Those of no width are not sent, but still get the offset at which they would lie.</param>
    public FieldTable(params ReadOnlySpan<FieldFormat> fields)
    {
        List<FieldFormat> present = [];
        foreach (FieldFormat field in fields)
        {
            FieldFormat placed = field with { Offset = TotalBits };
            _byField[(int)field.Field] = placed;
            TotalBits += field.Width;
            if (field.IsPresent)
            {
                present.Add(placed);
            }
        }

        _present = [.. present];
    }

    public int TotalBits { get; }

    public ReadOnlySpan<FieldFormat> Fields => _present;

    public ref readonly FieldFormat this[DataField field] => ref _byField[(int)field];

    /// <summary>Reads a field of a table that opens the payload.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(ReadOnlySpan<byte> payload, DataField field) => this[field].ReadAt(payload, this[field].Offset);
}
