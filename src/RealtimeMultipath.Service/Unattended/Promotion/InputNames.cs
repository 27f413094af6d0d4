using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>Joins the stations that calibration finds in its input to the configured ones, by their names and aliases.</summary>
/// <param name="Unmatched">The stations of the input that are none of the configured ones. They serve as neighbours.</param>
/// <param name="Lacking">The mounts that are to be calibrated, and have no data.</param>
/// <param name="IsAllLacking">No station that is to be calibrated has any.</param>
internal sealed record InputNames(IReadOnlyList<string> Unmatched, IReadOnlyList<string> Lacking, bool IsAllLacking)
{
    private const string Advice = "If one of them is yours, add that name to its station's Aliases.";

    // A header that a converter filled from one epoch of pseudoranges can be tens of metres off.
    private const double SamePlaceMetres = 100;

    /// <summary>Renames the catalog's stations, and tells the log of those that match none.</summary>
    /// <param name="helpers">Receivers that hand in logs, and are no stations of the configuration.</param>
    public static InputNames Join(Catalog catalog, IReadOnlyList<StationSettings> stations, IEnumerable<string> helpers, RunLog log)
    {
        // What the service has recorded bears its station's name already.
        static string? RecorderOf(Source source) => SegmentName.Parse(source.Path)?.Station;
        Source[] latest = [.. catalog.Sources.Reverse().DistinctBy(source => RecorderOf(source) ?? source.Station)];
        Dictionary<string, Source> latestByName = latest.ToDictionary(source => RecorderOf(source) ?? source.Station);
        Dictionary<string, string> joined = Match(latestByName, stations, helpers, log);
        catalog.Rename(
            source => (RecorderOf(source) ?? source.Station) is var name && joined.TryGetValue(name, out string? station) ? station : name,
            stations.SelectMany(station => station.Aliases, (station, alias) => (alias, station.Name)));

        StationSettings[] targets = [.. stations.Where(station => station.Calibrate)];
        string[] unmatched = [.. catalog.Stations.Except(stations.Select(station => station.Name)).Except(helpers)];
        string[] lacking = [.. targets.Where(station => !catalog.Stations.Contains(station.Name)).Select(station => station.Mount)];
        InputNames names = new(unmatched, lacking, IsAllLacking: lacking.Length > 0 && lacking.Length == targets.Length);
        names.Tell(log);
        return names;
    }

    /// <summary>Archives of the user's own in which no station is found are a mistake, and no matter of waiting for more data.</summary>
    /// <exception cref="InputException">The configured inputs hold stations, and none of those that are to be calibrated.</exception>
    public void RequireAMatch(CalibrationSettings calibration)
    {
        if (IsAllLacking && Unmatched.Count > 0 && calibration.Inputs.Count > 0)
        {
            throw new InputException(
                $"Nothing was calibrated: there is no data of {NameList.Of(Lacking)}, only of {NameList.Of(Unmatched)}. {Advice}");
        }
    }

    /// <returns>The configured station's name, for each name in the input that is another form of it.</returns>
    private static Dictionary<string, string> Match(
        Dictionary<string, Source> latestByName, IReadOnlyList<StationSettings> stations, IEnumerable<string> helpers, RunLog log)
    {
        StationMatcher matcher = new(stations.Select(station => new NamedThing(station.Name, station.Aliases)), latestByName.Keys);
        Dictionary<string, string> joined = [];
        Dictionary<string, Ecef?> places = [];
        foreach (string name in latestByName.Keys.Except(helpers).Order(StringComparer.Ordinal))
        {
            NameMatch match = matcher.Find(name);
            if (match.IsAmbiguous)
            {
                log.Warn($"{name} in the input is joined to no station, since its name fits {string.Join(" and ", match.Rivals)}. "
                    + "If it is yours, add it to its station's Aliases.");
            }

            if (match.Found is not { } found || found == name)
            {
                continue;
            }

            // A name is only a label, and somebody else's station may bear one like ours.
            StationSettings station = stations.First(one => one.Name == found);
            Ecef? stated = latestByName[name].StatedPosition();
            Ecef? own = places.GetValueOrDefault(found)
                ?? latestByName.GetValueOrDefault(found)?.StatedPosition()
                ?? station.Corrector.Assumed.Position;
            double? apartMetres = own is { } place ? stated?.DistanceTo(place) : null;
            if (apartMetres > SamePlaceMetres && station.Role != StationRole.Helper)
            {
                log.Warn(FormattableString.Invariant(
                    $"{name} in the input is not joined to {station.Mount}, since they are {apartMetres / 1000:0.0#} km apart."));
                continue;
            }

            places[found] = own ?? stated;
            joined[name] = found;
        }

        return joined;
    }

    // Other people's stations in the input are usual, so they are worth a warning only while one of ours has no data.
    private void Tell(RunLog log)
    {
        if (Unmatched.Count == 0)
        {
            return;
        }

        string found = $"In the input, these match no mount and serve only as neighbours: {NameList.Of(Unmatched, shown: 100)}.";
        if (Lacking.Count == 0)
        {
            log.Progress(found);
        }
        else
        {
            log.Warn($"{found} {Advice} There is no data of {NameList.Of(Lacking, shown: 100)}.");
        }
    }
}
