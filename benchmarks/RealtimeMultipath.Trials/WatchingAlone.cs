using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>The watchdog at a station with no neighbour, with the pattern of one day.</summary>
internal static class WatchingAlone
{
    private const int ChangedHours = 4;
    private const int QuietDays = 30;

    public static void Simulated(string folder, int[] seeds)
    {
        List<object[]> quiet = [];
        Table.Head("Seed", "Change", "Noticed after", $"Zones out after {ChangedHours} h", "All back after it is undone");
        foreach (int seed in seeds)
        {
            Scenario scenario = new(seed) { Signals = SignalSet.F9P, StormDays = [5, 12, 13, 24] };
            (LoneStation first, LoneStation day, LoneStation next) = (new(scenario, 0), new(scenario, 2), new(scenario, 3));
            Roof[] roofs = RoofChange.RoofsOf(seed);
            SignalPattern[] patterns = Array.ConvertAll(roofs, roof => LoneWatch.Learn(first, roof, folder));
            foreach (RoofChange change in RoofChange.All(seed))
            {
                (LoneWatch watch, Roof roof) = (new(LoneWatch.MapOf(patterns[change.Before])), roofs[change.Before]);
                Finding[] findings = [.. watch.Play(day, roof, change, ChangedHours)];
                int undone = change.Epoch + (ChangedHours * Day.EpochsPerHour);
                int back = watch.Play(day.Epochs(LoneWatch.Site, undone, Day.Epochs - undone, _ => roof)
                    .Concat(next.Epochs(LoneWatch.Site, 0, undone, _ => roof))).TakeWhile(LoneWatch.IsAlarm).Count();
                Table.Row(
                    seed,
                    change.Name,
                    LoneWatch.MinutesToAlarm(findings) is { } minutes ? $"{minutes:0.0} min" : "never",
                    findings[^1].Changed.Count,
                    back < Day.Epochs ? $"{back / Day.EpochsPerMinute} min" : "over a day");
            }

            quiet.Add(Quiet(scenario, roofs[seed % roofs.Length], patterns[seed % roofs.Length]));
        }

        Console.WriteLine();
        Table.Head("Seed", $"Epochs with an alarm in {QuietDays} quiet days", "On a learnt track, first day", "Last day");
        quiet.ForEach(Table.Row);
    }

    /// <summary>Each real day against each other day's pattern: as it was, and with the echo of a mast added to its strengths.</summary>
    public static void Real()
    {
        Table.Head("Station", "Pairs of days", "False alarms", "A mast added on the second day is noticed after");
        foreach (string network in (string[])["northumberland-2014", "nya1-2024", "rosalia-2025"])
        {
            Catalog catalog = new([TestData.PathOf($"networks/{network}")], null, Gains.Quiet);
            foreach (IGrouping<string, Source> station in catalog.Sources.GroupBy(source => source.Station))
            {
                (DateOnly Date, StationDay Day)[] days =
                    [.. DayReader.Read(station, Gains.Quiet).Select(day => (day.Date, day.Stations[0]))];
                Ecef position = days[0].Day.Setup.Position!.Value;
                SignalPattern[] patterns = Array.ConvertAll(days, day =>
                    new SignalPattern([.. PatternLearner.PassesOf(day.Date, day.Day, position, catalog.Orbits)]));
                bool[] alarms =
                [
                    .. from learnt in Enumerable.Range(0, days.Length)
                       from day in days.Where((_, watched) => watched != learnt)
                       select LoneWatch.Play(patterns[learnt], day.Date, day.Day, catalog.Orbits).Any(LoneWatch.IsAlarm),
                ];
                IEnumerable<int> tests = Enumerable.Range(21, 5).Select(seed =>
                    LoneWatch.Play(patterns[0], days[1].Date, days[1].Day, catalog.Orbits, WithMast(seed, position, catalog.Orbits))
                        .Take(48).TakeWhile(watch => !LoneWatch.IsAlarm(watch)).Count() + 1);
                string minutes = string.Join(", ", tests.Select(count => count > 48 ? "over 240" : $"{5 * count}"));
                Table.Row(station.Key, alarms.Length, alarms.Count(alarm => alarm), $"{minutes} min");
            }
        }
    }

    // With the true map, so that the test of the phase is tested too.
    private static object[] Quiet(Scenario scenario, Roof roof, SignalPattern pattern)
    {
        LoneWatch watch = new(roof.TrueMap(new MapHeader(), Sky.ConstellationsOf(scenario.Signals)).With(pattern));
        (int Alarms, double? Coverage)[] days =
        [
            .. from day in Enumerable.Range(1, QuietDays)
               let today = RoofChange.OnAnotherDay(roof, scenario.Seed, day)
               let findings = watch.Play(new LoneStation(scenario, day).Epochs(LoneWatch.Site, 0, Day.Epochs, _ => today)).ToList()
               select (findings.Count(LoneWatch.IsAlarm), findings.Average(finding => finding.PatternCoverage)),
        ];
        return [scenario.Seed, days.Sum(day => day.Alarms), $"{days[0].Coverage:0 %}", $"{days[^1].Coverage:0 %}"];
    }

    private static Func<GpsTime, DecodedSignal, DecodedSignal> WithMast(int seed, Ecef position, OrbitArchive orbits)
    {
        (Roof mast, Horizon horizon) = (new Roof { Points = [RoofChange.Mast(SeededRandom.For(seed))] }, new Horizon(position));
        return (time, signal) => signal.StrengthDbHz > 0 && orbits.StateAt(signal.Satellite, time) is { } state
            ? signal with
            {
                StrengthDbHz = signal.StrengthDbHz
                    + (float)(20 * Math.Log10(mast.Received(horizon.LookAt(state.Position), [signal.Band])[0].Magnitude)),
            }
            : signal;
    }
}
