using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>How one family of messages stores carrier phase.</summary>
/// <param name="Unit">One count: metres, or cycles if <paramref name="InCycles"/>. Negative if counts fall as range grows.</param>
/// <param name="Wraps">The field rolls over by design, and has no value that means invalid.</param>
public readonly record struct PhaseField(int Width, double Unit, bool InCycles = false, bool Wraps = false)
{
    internal static readonly PhaseField Legacy = From(ObservationFormat.Of(1004)!.Signal);
    internal static readonly PhaseField Msm = From(ObservationFormat.Of(1074)!.Signal);
    internal static readonly PhaseField MsmFine = From(ObservationFormat.Of(1077)!.Signal);

    // RTCM 2 counts against range: RINEX phase is −raw/256. Removing multipath therefore adds.
    internal static readonly PhaseField Type18 = new(32, -1.0 / 256, InCycles: true, Wraps: true);

    // A correction, computed range minus phase, so it also falls as phase grows. No real stream has confirmed this.
    internal static readonly PhaseField Type20 = new(24, -1.0 / 256, InCycles: true);

    private readonly double _countsPerUnit = 1 / Unit;

    public long Invalid => -1L << (Width - 1);

    public bool IsValid(long raw) => Wraps || raw != Invalid;

    /// <summary>Takes <paramref name="units"/> (metres, or cycles) of range out of the phase, rounded once to whole counts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Subtract(long raw, double units) => raw - double.ConvertToIntegerNative<long>(Math.Round(units * _countsPerUnit));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(long value) => Wraps || (value > Invalid && value < -Invalid);

    internal static PhaseField Of(ObservationFormat format)
    {
        if (!format.IsMsm)
        {
            return Legacy;
        }

        return format.Signal[DataField.Phase].Width == MsmFine.Width ? MsmFine : Msm;
    }

    private static PhaseField From(FieldTable table) => new(table[DataField.Phase].Width, table[DataField.Phase].Unit);
}
