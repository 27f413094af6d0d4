using System.Runtime.InteropServices;

namespace RealtimeMultipath.Calibration.Common;

/// <summary>Medians for inner loops. They sort in place and allocate nothing, which MathNet cannot do for part of a buffer.</summary>
internal static class Medians
{
    /// <summary>Of an even number, the upper of the two in the middle: a clock must agree with some satellite. Zero of none.</summary>
    public static T Upper<T>(Span<T> values)
        where T : struct
    {
        values.Sort();
        return values.IsEmpty ? default : values[values.Length / 2];
    }

    public static double Upper(List<double> values) => Upper(CollectionsMarshal.AsSpan(values));

    public static float Of(Span<float> values) => values.IsEmpty ? 0 : (Upper(values) + values[(values.Length - 1) / 2]) / 2;
}
