using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Maps.Plots;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Cli.Commands;

internal static class MapCommand
{
    private static readonly Option<string?> Plot = Flags.Output("FILE.svg", "Also draw sky plots into this file.", required: false);

    private static readonly Option<string?> MapOutput =
        Flags.Output("MAP", "The map to write: of format 2 if its name ends in .map, and otherwise CSV.");

    public static Command Create()
    {
        Command command = new("map", "Look at maps, convert or import one, or choose which is live.")
        {
            Show(), Diff(), Convert(), Import(),
        };
        foreach (Command subcommand in MapStoreCommands.Create())
        {
            command.Subcommands.Add(subcommand);
        }

        return command;
    }

    private static Command Show()
    {
        Argument<string> file = Flags.PathArgument("MAP", "A map file.");
        Command command = new("show", "Sum up a map and its layers.") { file, Plot };
        command.SetAction(call =>
        {
            MultipathMap map = StreamInput.LoadMap(call.GetRequiredValue(file));
            Console.Out.Write(Summary(map));
            Save(call.GetValue(Plot), () => MapPlots.RowsOf(map).Concat(LayerPlots.RowsOf(map.Header.Layers)));
        });
        return command;
    }

    private static Command Diff()
    {
        Argument<string> first = Flags.PathArgument("FIRST", "A map file.");
        Argument<string> second = Flags.PathArgument("SECOND", "Another.");
        Command command = new("diff", "Compare two maps, band by band and layer by layer.") { first, second, Plot };
        command.SetAction(call =>
        {
            MultipathMap a = StreamInput.LoadMap(call.GetRequiredValue(first));
            MultipathMap b = StreamInput.LoadMap(call.GetRequiredValue(second));
            if (AntennaName.Conflict(a.Header.Antenna, b.Header.Antenna) || (a.Header.Position - b.Header.Position)?.Length() > 10)
            {
                Terminal.Warn("the maps belong to different antennas or places.");
            }

            bool hasGrid = a.Bands.Count + b.Bands.Count > 0;
            Console.Out.Write(hasGrid ? GridDifference(a, b) : "Neither map has a phase grid.\n");
            if (!a.Header.Layers.IsEmpty || !b.Header.Layers.IsEmpty)
            {
                Console.Out.Write("\n" + LayerText.SideBySide(a.Header.Layers, b.Header.Layers));
            }

            Save(call.GetValue(Plot), () => MapPlots.RowsOfDifference(a, b));
        });
        return command;
    }

    private static Command Convert()
    {
        Argument<string> file = Flags.PathArgument("MAP", "A map file.");
        Command command = new("convert", "Write a map in the other format. CSV holds the phase grid alone.") { file, MapOutput };
        command.SetAction(call =>
        {
            // A map that is cut short must not get a checksum that says it is whole.
            MultipathMap map = MapFile.Read(call.GetRequiredValue(file), Terminal.Warn, mustBeWhole: true);
            Write(map, call.GetValue(MapOutput)!);
        });
        return command;
    }

    private static Command Import()
    {
        Argument<string> file = Flags.PathArgument("FILE", "A multipath hemispherical map of PRIDE PPP-AR.");
        Command command = new("import", "Split an ionosphere-free map between its carriers.") { file, MapOutput, Flags.Position };
        command.SetAction(call =>
        {
            MultipathMap map = PrideFile.Read(call.GetRequiredValue(file), call.GetValue(Flags.Position), Terminal.Warn);
            Write(map, call.GetValue(MapOutput)!);
            Console.Out.Write(Summary(map));
        });
        return command;
    }

    private static void Write(MultipathMap map, string path)
    {
        if (path.EndsWith(".map", StringComparison.OrdinalIgnoreCase))
        {
            MapFile.Save(map, path);
            return;
        }

        if (map.Bands.Count == 0)
        {
            throw new InputException($"{path}: CSV holds only a phase grid, and this map has none. Keep it as NAME.map.");
        }

        AtomicFile.WriteText(path, text => MapFile.Write(map, text));
        if (!map.Header.Layers.IsEmpty)
        {
            Terminal.Warn($"{path} holds the phase grid alone. Left out are a clean mount's layers: {LayerText.Kinds(map.Header.Layers)}.");
        }
    }

    private static string GridDifference(MultipathMap first, MultipathMap second) => TextTable.Of(
        ["Band", "First RMS", "Second RMS", "Difference RMS", "Correlation", "Largest difference"],
        MapStatistics.Compare(first, second).Select(band => new[]
        {
            $"{band.Difference.Band}",
            $"{band.FirstRmsMm:0.00} mm",
            $"{band.SecondRmsMm:0.00} mm",
            $"{band.Difference.RmsMm:0.00} mm",
            $"{band.Correlation:0.00}",
            Peak(band.Difference),
        }));

    private static string Summary(MultipathMap map)
    {
        MapHeader header = map.Header;
        string steps = $"{map.Grid.Azimuth.StepDegrees:0.###}° by {map.Grid.Elevation.StepDegrees:0.###}°";
        string[][] facts =
        [
            ["position", header.Position?.ToString() ?? "not stated"],
            ["antenna", header.Antenna ?? "not stated"],
            ["cells", map.Bands.Count == 0 ? "none" : $"{map.CountCells()}, of {steps}; lookup {header.Lookup.Key()}"],
            .. header.Notes.Where(note => note.Key != HeldOutGain.Key).Select(note => new[] { note.Key, note.Value }),
            .. HeldOutGain.Of(map).Select(gain => new[] { $"held out, {gain.Name}", GainText.OfChange(gain.ChangePercent) }),
        ];
        string bands = map.Bands.Count == 0
            ? "It has no phase grid, so it changes nothing on an ordinary mount.\n"
            : TextTable.Of(
                ["Band", "RMS", "Largest"],
                map.Bands.Select(map.StatisticsOf).Select(band => new[] { $"{band.Band}", $"{band.RmsMm:0.00} mm", Peak(band) }));
        return string.Join('\n', TextTable.Of(["station", header.Station ?? "not stated"], facts), bands, LayerText.Table(header.Layers));
    }

    private static string Peak(BandStatistics band) =>
        band.PeakMm == 0
            ? ""
            : $"{band.PeakMm:0.0} mm at azimuth {band.PeakAt.AzimuthDegrees:0.#}°, elevation {band.PeakAt.ElevationDegrees:0.#}°";

    private static void Save(string? path, Func<IEnumerable<string[]>> plots)
    {
        if (path is null)
        {
            return;
        }

        string[][] rows = [.. plots()];
        if (rows.Length == 0)
        {
            throw new InputException($"{path}: there is nothing to draw, since that takes a phase grid, or for 'map show' any layer.");
        }

        AtomicFile.WriteText(path, text => text.Write(MapPlots.Sheet(rows)));
    }
}
