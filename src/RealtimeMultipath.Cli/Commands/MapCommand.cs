using RealtimeMultipath.Maps;
using RealtimeMultipath.Maps.Plots;
using RealtimeMultipath.Service;

namespace RealtimeMultipath.Cli.Commands;

internal static class MapCommand
{
    private static readonly Option<string?> Plot = Flags.Output("FILE.svg", "Also draw sky plots into this file.", required: false);

    public static Command Create()
    {
        Command command = new("map", "Look at maps, import one, or choose which is live.") { Show(), Diff(), Import() };
        MapStoreCommands.Create().ToList().ForEach(command.Subcommands.Add);
        return command;
    }

    private static Command Show()
    {
        Argument<string> file = Flags.PathArgument("MAP", "A map file.");
        Command command = new("show", "Sum up a map.") { file, Plot };
        command.SetAction(call =>
        {
            MultipathMap map = StreamInput.LoadMap(call.GetRequiredValue(file));
            Console.Out.Write(Summary(map));
            Save(call.GetValue(Plot), () => MapPlots.RowsOf(map));
        });
        return command;
    }

    private static Command Diff()
    {
        (Argument<string> first, Argument<string> second) = (
            Flags.PathArgument("FIRST", "A map file."),
            Flags.PathArgument("SECOND", "Another."));
        Command command = new("diff", "Compare two maps, band by band.") { first, second, Plot };
        command.SetAction(call =>
        {
            (MultipathMap a, MultipathMap b) = (
                StreamInput.LoadMap(call.GetRequiredValue(first)),
                StreamInput.LoadMap(call.GetRequiredValue(second)));
            if (AntennaName.Conflict(a.Header.Antenna, b.Header.Antenna) || (a.Header.Position - b.Header.Position)?.Length() > 10)
            {
                Terminal.Warn("the maps belong to different antennas or places.");
            }

            Console.Out.Write(
                TextTable.Of(
                    ["Band", "First RMS", "Second RMS", "Difference RMS", "Correlation", "Largest difference"],
                    MapStatistics.Compare(a, b)
                        .Select(band =>
                            new[]
                            {
                                $"{band.Difference.Band}",
                                $"{band.FirstRmsMm:0.00} mm",
                                $"{band.SecondRmsMm:0.00} mm",
                                $"{band.Difference.RmsMm:0.00} mm",
                                $"{band.Correlation:0.00}",
                                Peak(band.Difference),
                            })));
            Save(call.GetValue(Plot), () => MapPlots.RowsOfDifference(a, b));
        });
        return command;
    }

    private static Command Import()
    {
        Argument<string> file = Flags.PathArgument("FILE", "A multipath hemispherical map of PRIDE PPP-AR.");
        Option<string?> output = Flags.Output("MAP", "The map to write.");
        Command command = new("import", "Split an ionosphere-free map between its carriers.") { file, output, Flags.Position };
        command.SetAction(call =>
        {
            MultipathMap map = PrideFile.Read(call.GetRequiredValue(file), call.GetValue(Flags.Position), Terminal.Warn);
            AtomicFile.WriteText(call.GetValue(output)!, text => MapFile.Write(map, text));
            Console.Out.Write(Summary(map));
        });
        return command;
    }

    private static string Summary(MultipathMap map)
    {
        MapHeader header = map.Header;
        string steps = $"{map.Grid.Azimuth.StepDegrees:0.###}° by {map.Grid.Elevation.StepDegrees:0.###}°";
        string[][] facts =
        [
            ["position", header.Position?.ToString() ?? "not stated"],
            ["antenna", header.Antenna ?? "not stated"],
            ["cells", $"{map.CountCells()}, of {steps}; lookup {header.Lookup.Key()}"],
            .. header.Notes.Select(note => new[] { note.Key, note.Value }),
        ];
        return TextTable.Of(["station", header.Station ?? "not stated"], facts)
            + "\n"
            + TextTable.Of(
                ["Band", "RMS", "Largest"],
                map.Bands.Select(map.StatisticsOf).Select(band => new[] { $"{band.Band}", $"{band.RmsMm:0.00} mm", Peak(band) }));
    }

    private static string Peak(BandStatistics band) =>
        band.PeakMm == 0
            ? ""
            : $"{band.PeakMm:0.0} mm at azimuth {band.PeakAt.AzimuthDegrees:0.#}°, elevation {band.PeakAt.ElevationDegrees:0.#}°";

    private static void Save(string? path, Func<IEnumerable<string[]>> plots)
    {
        if (path is not null)
        {
            AtomicFile.WriteText(path, text => text.Write(MapPlots.Sheet(plots())));
        }
    }
}
