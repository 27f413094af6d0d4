namespace RealtimeMultipath.Calibration.Common;

internal static class Runs
{
    /// <summary>Cuts an ordered list into runs, such as its epochs.</summary>
    /// <param name="startsRun">Whether the item at an index differs from the one before.</param>
    public static IEnumerable<(int Start, int End)> Of(int count, Func<int, bool> startsRun)
    {
        for (int start = 0, end = 1; start < count; end++)
        {
            if (end == count || startsRun(end))
            {
                yield return (start, end);
                start = end;
            }
        }
    }
}
