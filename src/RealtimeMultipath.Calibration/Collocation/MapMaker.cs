using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>Makes a station's map twice: without the held-out clues, to see which bands gain, and then with all.</summary>
internal sealed class MapMaker(StationFit fit, ClueFile file)
{
    // About three weeks of one system. It bounds memory, and by then a cell holds dozens of clues.
    private const int MaxClues = 600_000;

    private readonly Channel[] _channels = [.. fit.Channels.Where(channel => channel.Kind != ChannelKind.GeometryFree)];
    private readonly float[] _reach = fit.Reach();

    private Band[] Observed => [.. _channels.SelectMany(channel => channel.Terms, (_, term) => term.Band).Distinct().Order()];

    public StationOutcome Make(RunLog log)
    {
        StationSurvey station = fit.Station;
        log.Warn(fit.Days.LeftOut.Select(day =>
            $"{station.Name}, {day.Text()}: left out, since its multipath disagrees with the other days', as under snow."));
        (Validation validation, (Channel Channel, DetailScale Scale)[] scales) = Try();
        HashSet<Band> kept = validation.Kept;
        MapEvidence evidence = new([.. fit.Days.HeldOut], validation.Changes, [.. Observed.Except(kept)], [.. fit.Days.LeftOut], null);
        if (kept.Count == 0)
        {
            string reason =
                evidence.Changes.Count > 0 ? "no band gains on held-out data" : "too few observations in common with neighbours";
            return new StationOutcome(station, null, reason) { Evidence = evidence };
        }

        Detail[] details =
        [
            .. scales.Where(detail => detail.Channel.Terms.All(term => kept.Contains(term.Band)))
                .Select(detail => DetailFit.Run(detail.Channel, CluesOf(detail.Channel, _ => true, fit.Model), detail.Scale)),
        ];
        Draft draft = new(kept, fit.Model, _reach, details);
        evidence = evidence with { Shift = PositionShift.Limit(draft, station.Coverage) };
        MultipathMap map = draft.ToMap(Provenance.HeaderOf(station, "collocation", fit.Days.Kept));
        IEnumerable<string> gains = evidence.Changes.Where(change => change.Name.EndsWith("L0", StringComparison.Ordinal))
            .Select(change => $"{change.Name} {change.Percent:+0;-0;0} %");
        return new StationOutcome(station, map, $"on held-out data, {string.Join(", ", gains)}") { Evidence = evidence };
    }

    private (Validation Validation, (Channel Channel, DetailScale Scale)[] Scales) Try()
    {
        RoofModel roof = fit.FitTo(Clue.HeldOut);
        List<Detail> details = [];
        foreach (Channel channel in _channels)
        {
            if (CluesOf(channel, clue => clue.Part != Clue.HeldOut, roof) is [_, ..] clues && DetailFit.Learn(clues) is { } scale)
            {
                details.Add(DetailFit.Run(channel, clues, scale));
            }
        }

        Validation validation = new(
            new Draft(Observed, roof, _reach, details),
            _channels.Select(channel => (channel, CluesOf(channel, clue => clue.Part == Clue.HeldOut, null))),
            isOneDay: !fit.Days.HeldOut.Any(),
            fit.PatternLeaks);
        return (validation, [.. details.Select(detail => (detail.Channel, detail.Scale))]);
    }

    /// <summary>The latest that fit in memory: less the trend, and less the reflectors if given.</summary>
    private Clue[] CluesOf(Channel channel, Func<Clue, bool> wanted, RoofModel? roof)
    {
        IEnumerable<Clue> all = file.Read(fit.Station.Name, channel).SelectMany(day => day).Where(wanted);
        int count = all.Count();
        var clues = new Clue[Math.Min(count, MaxClues)];
        float[][] known = [.. ((float[]?[])[fit.TrendOf(channel), roof?.Of(channel)]).OfType<float[]>()];
        foreach ((int index, Clue clue) in all.Skip(count - clues.Length).Index())
        {
            clues[index] = clue;
            foreach (float[] millimetres in known)
            {
                clues[index] = clues[index].Less(new SectorPoint(clue.Look).Read(millimetres));
            }
        }

        return clues;
    }
}
