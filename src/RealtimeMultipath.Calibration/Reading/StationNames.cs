namespace RealtimeMultipath.Calibration.Reading;

/// <summary>A station is an antenna at a place, and its name only a label. This keeps apart the files that share just the label.</summary>
internal static class StationNames
{
    // A header that a converter filled from one epoch of pseudoranges can be tens of metres off.
    private const double SamePlaceMetres = 100;

    // From one day to the next, a helper or a rebuilt station may move this far and keep its name.
    private const double LongestMoveMetres = 10_000;

    private static readonly Func<string, string?>[] Schemes = [FileNames.LabelOf, FileNames.StemOf, FileNames.FolderOf];

    /// <param name="sources">In the order of their days and paths.</param>
    public static Source[] Separate(Source[] sources, RunLog log)
    {
        HashSet<string> taken = [.. sources.Select(source => source.Station)];
        Dictionary<Source, string> renamed = [];
        foreach (Source[] files in sources.GroupBy(source => source.Station, (_, files) => files.ToArray())
            .Where(files => files.Length > 1 && !Array.TrueForAll(files, file => file.IsNamed || file.MayMove)))
        {
            if (PlacesOf(files) is not [var first, var second, ..] places || !AreStations(places))
            {
                continue;
            }

            string[] names = NamesFor(places, files[0].Station, taken);
            taken.UnionWith(names);
            foreach ((Place place, string name) in places.Zip(names))
            {
                foreach (Source file in place.Files)
                {
                    renamed[file] = name;
                }
            }

            string apart = FormattableString.Invariant($"{first.Position.DistanceTo(second.Position) / 1000:0.0#} km");
            log.Warn(
                $"{string.Join(" and ", places.Select(place => place.Files[0].Path))} share the name {files[0].Station}, but are {apart} "
                + $"apart. They are kept apart as {string.Join(" and ", names)}. To choose the names, give --name NAME=PATH.");
        }

        return Array.ConvertAll(sources, source => renamed.TryGetValue(source, out string? name) ? source with { Station = name } : source);
    }

    private static List<Place> PlacesOf(Source[] files)
    {
        (Source File, Ecef? Position)[] stated = [.. files.Zip(InParallel.Map(files, file => file.StatedPosition()))];
        List<Place> places = [];
        foreach ((Source file, Ecef? position) in stated.Where(one => one.Position is not null).OrderBy(one => !one.File.IsNamed))
        {
            Place? place = places.Find(known => file.IsNamed || known.Position.DistanceTo(position!.Value) <= SamePlaceMetres);
            places.AddRange(place is null ? [place = new Place(position!.Value, [])] : []);
            place.Files.Add(file);
        }

        // A file that states no position goes with those whose paths are most like its own.
        foreach ((Source file, _) in places.Count > 0 ? stated.Where(one => one.Position is null) : [])
        {
            places.MaxBy(place => file.IsNamed ? 0 : place.Files.Max(other => other.Path.AsSpan().CommonPrefixLength(file.Path)))!
                .Files.Add(file);
        }

        return places;
    }

    private static bool AreStations(List<Place> places) => places.Exists(one => places.Exists(other => one != other
        && (one.Position.DistanceTo(other.Position) > LongestMoveMetres
            || one.Files.IntersectBy(other.Files.Select(file => file.FirstDay), file => file.FirstDay).Any())));

    // A name that the user or the service gave stays.
    private static string[] NamesFor(List<Place> places, string label, HashSet<string> taken)
    {
        string?[] By(Func<string, string?> scheme) =>
            [.. places.Select(place => place.Files[0].IsNamed ? label : scheme(place.Files[0].Path))];
        bool AreFree(string?[] names) =>
            names.Distinct().Count() == names.Length && Array.TrueForAll(names, name => name == label || !taken.Contains(name ?? label));
        int number = 0;
        return Schemes.Select(By).Concat(Enumerable.Range(0, taken.Count).Select(_ => By(_ => $"{label}_{++number}"))).First(AreFree)!;
    }

    private sealed record Place(Ecef Position, List<Source> Files);
}
