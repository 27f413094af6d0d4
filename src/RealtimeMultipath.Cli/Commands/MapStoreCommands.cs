using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>The <c>map</c> commands that work on a service's data directory. A running service follows them within seconds.</summary>
internal static class MapStoreCommands
{
    private static readonly Argument<string> Configuration = Flags.Configuration();
    private static readonly Argument<string> Mount = new("MOUNT") { Description = "The station." };

    public static IEnumerable<Command> Create() =>
    [
        List(),
        Changing(MapAction.Approve, "Make a map live, and lift any pin; by default the newest map that waits."),
        Changing(MapAction.Pin, "Keep a map live whatever calibration finds; by default the present one."),
        Changing(MapAction.Unpin, "Let calibration change a station's map again."),
        Changing(MapAction.Rollback, "Return to the map before, and pin it."),
        Journal(),
    ];

    private static Command List()
    {
        Argument<string?> only = new("MOUNT") { Description = "One station; by default all.", Arity = ArgumentArity.ZeroOrOne };
        Command command = new("list", "List the maps that calibration has made.") { Configuration, only };
        command.SetAction(call =>
        {
            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(Configuration));
            IEnumerable<StationSettings> stations =
                call.GetValue(only) is { } mount ? [Find(settings, mount)] : settings.Stations.Where(station => station.Calibrate);
            Console.Out.Write(string.Join('\n', stations.Select(station => Listing(station, MapStore.Of(settings, station).Read()))));
        });
        return command;
    }

    private static Command Changing(MapAction action, string description)
    {
        bool takesNumber = action is MapAction.Approve or MapAction.Pin;
        Argument<int?> number = new("NUMBER") { Description = "As 'map list' shows it; 0 for no map.", Arity = ArgumentArity.ZeroOrOne };
        Command command = new(action.Key(), description) { Configuration, Mount };
        if (takesNumber)
        {
            command.Arguments.Add(number);
        }

        command.SetAction(call =>
        {
            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(Configuration));
            StationSettings station = Find(settings, call.GetRequiredValue(Mount));
            MapRequest request = new(action, takesNumber ? call.GetValue(number) : null);
            var actor = Actor.OfThisProcess(ChangeChannel.Command, TimeProvider.System);
            MapHistory after = MapStore.Of(settings, station).Act(request, actor);
            Console.Out.WriteLine(Headline(station, after));

            bool hasLiftedPin = after.Changes is [.., { Action: MapAction.Approve, WasPinned: true } last] && last.Time == actor.Time;
            if (hasLiftedPin)
            {
                Terminal.Warn("this has lifted the pin, so calibration may replace the map. 'map pin' keeps it live.");
            }
        });
        return command;
    }

    private static Command Journal()
    {
        Command command = new("journal", "Show which map was applied to a station and when, and who chose it.") { Configuration, Mount };
        command.SetAction(call =>
        {
            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(Configuration));
            StationSettings station = Find(settings, call.GetRequiredValue(Mount));
            IReadOnlyList<JournalEntry> entries = new MapJournal(settings.DataDirectory!, station.Mount).Read(Terminal.Warn);
            Console.Out.Write(TextTable.Of(["From (UTC)", "State", "Map", "SHA-256", "Reason"], entries.Select(JournalRow)));

            MapChange? lastEntered = entries.LastOrDefault(entry => entry.Change is not null)?.Change;
            foreach (MapChange change in MapJournal.NotYetJournalled(ChangesOf(settings, station), lastEntered))
            {
                Console.Out.WriteLine(
                    $"Not yet taken up by the service: {change.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss}, "
                    + $"{ChangeWords.What(change)} (by {ChangeWords.Who(change)})");
            }
        });
        return command;
    }

    // A damaged history must not hide the journal, which is what tells how to mend it.
    private static IReadOnlyList<MapChange> ChangesOf(ServiceSettings settings, StationSettings station)
    {
        try
        {
            return MapStore.Find(settings, station)?.Read().Changes ?? [];
        }
        catch (InputException e)
        {
            Terminal.Warn(e.Message);
            return [];
        }
    }

    private static string[] JournalRow(JournalEntry entry)
    {
        string? what = entry.Change is { } change ? $"{entry.What} (by {ChangeWords.Who(change)})" : entry.What;
        string?[] reasons = [what, entry.Reason, entry.MapProblem];
        return
        [
            $"{entry.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss}",
            entry.State.Key(),
            $"{(object?)entry.Number ?? entry.Map}",
            string.Concat((entry.Sha256 ?? "").Take(12)),
            string.Join("; ", reasons.OfType<string>()),
        ];
    }

    private static StationSettings Find(ServiceSettings settings, string mount) =>
        settings.Stations.FirstOrDefault(station => station.Mount == mount)
        ?? throw new UsageException($"'{mount}' is none of the stations: {string.Join(", ", settings.Stations.Select(one => one.Mount))}.");

    private static string Headline(StationSettings station, MapHistory history)
    {
        string live = history.Live switch
        {
            null when station.MapPath is not null => "the configured map",
            null or MapHistory.NoMap => "no map",
            int number => $"map {number}",
        };
        return $"{station.Mount}: {live} is live{(history.Pinned ? ", pinned" : "")}";
    }

    private static string Listing(StationSettings station, MapHistory history)
    {
        string[] Row(StoredMap map) =>
        [
            $"{map.Number}",
            $"{map.Made.UtcDateTime:yyyy-MM-dd HH:mm}",
            StatusWords(map, history),
            $"{map.HeldOutDay:yyyy-MM-dd}",
            GainText.OfChange(map.ChangePercent),
        ];

        string lastRun = history.LastRun is { } run ? $"Last run, {run.Time.UtcDateTime:yyyy-MM-dd HH:mm} UTC: {run.Outcome}\n" : "";
        string maps = TextTable.Of(["Map", "Made (UTC)", "Status", "Tested on", "Gain on that day"], history.Maps.Select(Row));
        return $"{Headline(station, history)}\n{lastRun}{(history.Maps.Count == 0 ? "" : maps)}";
    }

    private static string StatusWords(StoredMap map, MapHistory history)
    {
        if (map.Number == history.Live)
        {
            return "live";
        }

        bool isPassedOver = map.Status == MapStatus.Waiting && !MapActions.StillWaits(map, history);
        return isPassedOver ? "passed over" : map.Status.Key();
    }
}
