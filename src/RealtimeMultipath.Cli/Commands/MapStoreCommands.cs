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
        Changing("approve", "Make a map live; by default the newest that waits.", (store, number) => store.Approve(number)),
        Changing("pin", "Keep a map live whatever calibration finds; by default the present one.", (store, number) => store.Pin(number)),
        Changing("unpin", "Let calibration change a station's map again.", (store, _) => store.Unpin(), takesNumber: false),
        Changing("rollback", "Return to the map before, and pin it.", (store, _) => store.RollBack(), takesNumber: false),
        Journal(),
    ];

    private static Command List()
    {
        Argument<string?> only = new("MOUNT") { Description = "One station; by default all.", Arity = ArgumentArity.ZeroOrOne };
        Command command = new("list", "List the maps that calibration has made.") { Configuration, only };
        command.SetAction(call =>
        {
            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(Configuration));
            Console.Out.Write(string.Join(
                '\n',
                (call.GetValue(only) is { } mount ? [Find(settings, mount)] : settings.Stations.Where(station => station.Calibrate))
                    .Select(station => Listing(station, MapStore.Of(settings, station).Read()))));
        });
        return command;
    }

    private static Command Changing(string name, string description, Func<MapStore, int?, MapHistory> change, bool takesNumber = true)
    {
        Argument<int?> number = new("NUMBER") { Description = "As 'map list' shows it; 0 for no map.", Arity = ArgumentArity.ZeroOrOne };
        Command command = new(name, description) { Configuration, Mount };
        if (takesNumber)
        {
            command.Arguments.Add(number);
        }

        command.SetAction(call =>
        {
            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(Configuration));
            StationSettings station = Find(settings, call.GetRequiredValue(Mount));
            Console.Out.WriteLine(Headline(station, change(MapStore.Of(settings, station), takesNumber ? call.GetValue(number) : null)));
        });
        return command;
    }

    private static Command Journal()
    {
        Command command = new("journal", "Show which map was applied to a station, and when.") { Configuration, Mount };
        command.SetAction(call =>
        {
            ServiceSettings settings = SettingsFile.Read(call.GetRequiredValue(Configuration));
            MapJournal journal = new(settings.DataDirectory!, Find(settings, call.GetRequiredValue(Mount)).Mount);
            Console.Out.Write(TextTable.Of(
                ["From (UTC)", "State", "Map", "SHA-256", "Reason"],
                journal.Read(Terminal.Warn).Select(string[] (entry) =>
                [
                    $"{entry.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss}",
                    entry.State.Key(),
                    $"{(object?)entry.Number ?? entry.Map}",
                    string.Concat((entry.Sha256 ?? "").Take(12)),
                    entry.Reason ?? "",
                ])));
        });
        return command;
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

    private static string Listing(StationSettings station, MapHistory history) =>
        $"{Headline(station, history)}\n"
        + (history.LastRun is { } run ? $"Last run, {run.Time.UtcDateTime:yyyy-MM-dd HH:mm} UTC: {run.Outcome}\n" : "")
        + (history.Maps.Count == 0 ? "" : TextTable.Of(
            ["Map", "Made (UTC)", "Status", "Held out", "Change"],
            history.Maps.Select(string[] (map) =>
            [
                $"{map.Number}",
                $"{map.Made.UtcDateTime:yyyy-MM-dd HH:mm}",
                map.Number == history.Live ? "live" : map.Status.Key(),
                $"{map.HeldOutDay:yyyy-MM-dd}",
                $"{map.ChangePercent:+0.0;-0.0;0.0} %",
            ])));
}
