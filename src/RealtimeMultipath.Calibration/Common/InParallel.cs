using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace RealtimeMultipath.Calibration.Common;

/// <summary>Runs a few large jobs side by side: one for each core, since more would only take memory.</summary>
internal static class InParallel
{
    public static void ForEach<T>(IEnumerable<T> items, Action<T> job)
    {
        try
        {
            Parallel.ForEach(
                Partitioner.Create(items, EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount },
                job);
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }
    }

    public static TResult[] Map<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> job)
    {
        var results = new TResult[items.Count];
        ForEach(Enumerable.Range(0, items.Count), i => results[i] = job(items[i]));
        return results;
    }
}
