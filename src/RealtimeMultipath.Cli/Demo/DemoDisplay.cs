using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Simulation;
using Spectre.Console;

namespace RealtimeMultipath.Cli.Demo;

/// <summary>Raw beside corrected error: a live table on a terminal, and a line an epoch elsewhere.</summary>
internal static class DemoDisplay
{
    private const int BarWidth = 12;
    private const double FullBarMm = 36;

    public static async Task ShowAsync(HostPort address, HostPort web, IAsyncEnumerable<DemoEpoch> epochs)
    {
        Console.WriteLine(
            $"Simulated live: the same trees and {SimulatedStation.PhaseNoiseMetres * 1000} mm of noise, corrected with that map.");
        Console.WriteLine($"See it at           http://{web}/#/stations/{DemoRig.CorrectedMount}");
        Console.WriteLine($"Connect a rover to  ntrip://{address}/{DemoRig.CleanMount}  (cleaned, for rovers)");
        Console.WriteLine($"                or  ntrip://{address}/{DemoRig.CorrectedMount}  (phase corrected, for VRS software)");
        Console.WriteLine($"                or  ntrip://{address}/{DemoRig.RawMount}  (raw). Ctrl-C stops.");
        (double Raw, double Corrected, int Count) squares = default;
        async Task ConsumeAsync(Action<DemoEpoch> show)
        {
            await foreach (DemoEpoch epoch in epochs)
            {
                squares = (
                    squares.Raw + Math.Pow(epoch.Raw.RmsMm, 2),
                    squares.Corrected + Math.Pow(epoch.Corrected.RmsMm, 2),
                    squares.Count + 1);
                show(epoch);
            }
        }

        if (!Console.IsOutputRedirected && AnsiConsole.Profile is { Capabilities.Ansi: true, Height: >= 12, Width: >= 76 })
        {
            await AnsiConsole.Live(Text.Empty).StartAsync(live => ConsumeAsync(epoch => live.UpdateTarget(TableOf(epoch))));
        }
        else
        {
            await ConsumeAsync(epoch => Console.WriteLine(Summary(epoch)));
        }

        double raw = Math.Sqrt(squares.Raw / squares.Count);
        double corrected = Math.Sqrt(squares.Corrected / squares.Count);
        Console.WriteLine($"Simulated phase error over {squares.Count} epochs: raw {raw:0.0} mm, corrected {corrected:0.0} mm RMS.");
    }

    private static string Summary(DemoEpoch epoch) =>
        $"{epoch.Raw.Time}  {epoch.Raw.Phases.Count} phases  RMS raw {epoch.Raw.RmsMm:0.0} mm  corrected {epoch.Corrected.RmsMm:0.0} mm";

    // The lowest satellites, which suffer most, each with its first band.
    private static Rows TableOf(DemoEpoch epoch)
    {
        Table table = new Table().Border(TableBorder.Simple);
        foreach (string name in (string[])["Signal", "Azim", "Elev", "Raw mm", "", "Corrected mm", ""])
        {
            table.AddColumn(
                new TableColumn(name)
                {
                    Alignment = name is "Signal" or "" ? Justify.Left : Justify.Right,
                    Width = name == "" ? BarWidth : null,
                });
        }

        foreach ((PhaseError raw, PhaseError corrected) in epoch.Raw.Phases.Zip(epoch.Corrected.Phases)
            .DistinctBy(pair => pair.First.Satellite)
            .OrderBy(pair => pair.First.Look.ElevationDegrees)
            .Take(Math.Clamp(AnsiConsole.Profile.Height - 12, 1, 16)))
        {
            table.AddRow(
                $"{raw.Satellite} {raw.Band}", $"{raw.Look.AzimuthDegrees:0}", $"{raw.Look.ElevationDegrees:0.0}",
                $"{raw.Millimetres:0.0}", Bar(raw, "darkorange"), $"{corrected.Millimetres:0.0}", Bar(corrected, "dodgerblue1"));
        }

        return new Rows(table, new Text(Summary(epoch)));
    }

    private static string Bar(PhaseError error, string colour)
    {
        int length = (int)Math.Min(BarWidth, Math.Round(Math.Abs(error.Millimetres) / FullBarMm * BarWidth));
        return $"[{colour}]{new string(AnsiConsole.Profile.Capabilities.Unicode ? '█' : '#', length)}[/]";
    }
}
