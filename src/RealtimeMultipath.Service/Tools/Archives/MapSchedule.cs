using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>A map's file, as a schedule names it.</summary>
/// <param name="Name">What the header of a corrected file calls it.</param>
/// <param name="FindFile">Asked only when the map is needed. It gives null if the file is gone.</param>
internal sealed record MapReference(string Name, string Sha256, Func<string?> FindFile);

/// <summary>What holds for a station from one time until the next span begins.</summary>
/// <param name="Map">Null if none is applied.</param>
/// <param name="Withdrawn">The part of the sky in which the map is not applied.</param>
internal sealed record MapSpan(GpsTime From, MapReference? Map, SkyPart Withdrawn = default, Outcome WhyNone = Outcome.NoMap);

/// <summary>Which map a station has at which time.</summary>
/// <param name="Spans">In order of time. Before the first there is no map.</param>
/// <param name="Lack">What to say of observations for which it has no map.</param>
/// <param name="IsFault">The lack needs mending, as when the station's name fits two maps.</param>
internal sealed record MapSchedule(IReadOnlyList<MapSpan> Spans, string Lack, bool IsFault = false)
{
    public static readonly GpsTime Always = new(long.MinValue);

    /// <returns>The span that holds then, and the time at which it ends.</returns>
    public (MapSpan Span, GpsTime Until) At(GpsTime time)
    {
        MapSpan holding = new(Always, Map: null);
        foreach (MapSpan span in Spans)
        {
            if (span.From > time)
            {
                return (holding, span.From);
            }

            holding = span;
        }

        return (holding, new GpsTime(long.MaxValue));
    }

    /// <summary>All that holds at some time from the first to the last. The first span is cut to begin at the first time.</summary>
    public IEnumerable<MapSpan> Between(GpsTime first, GpsTime last) =>
        Spans.Where(span => span.From > first && span.From <= last).Prepend(At(first).Span with { From = first });
}
