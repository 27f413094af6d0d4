using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Measuring;
using RealtimeMultipath.Cli.Bench.Relays;
using RealtimeMultipath.Cli.Bench.Reports;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Cli.Commands;

internal static class BenchCommand
{
    private const double DefaultRateHz = 50;
    private const double DefaultSeconds = 12;
    private const int MaxConnections = 20_000;

    // Every sample is kept, and with its stages takes about 150 bytes.
    private const long MaxSamples = 5_000_000;

    // Simulating more would delay the start, and a loop this long does not show in the figures.
    private const int MaxSimulatedEpochs = 3600;

    private static readonly Option<int?> Stations = Flags.Whole("--stations", "How many stations send. The default is 1.", 1, 2000);
    private static readonly Option<int?> Rovers =
        Flags.Whole("--rovers", "How many rovers read each station. The default is 1.", 1, MaxConnections);

    private static readonly Option<double?> Rate =
        Flags.Number("--rate", "HZ", $"Epochs a second from each station. The default is {DefaultRateHz}.", 0.1, 1000);

    private static readonly Option<double?> Duration =
        Flags.Number("--duration", "SECONDS", $"How long each relay is timed in a round. The default is {DefaultSeconds}.", 0.01, 3600);

    private static readonly Option<int?> Rounds =
        Flags.Whole("--rounds", "How often both relays are started afresh and timed. The default is 1; take 5 for a report.", 1, 100);

    private static readonly Option<string?> Capture =
        Flags.PathOption("--capture", "FILE", "RTCM 3, UBX or SBF for every station to send. The default is a simulated station.");

    private static readonly Option<string?> Map =
        Flags.PathOption("--map", "FILE", "The map of the capture's station. The default is a generated map of 36 MB.");

    private static readonly Option<string?> Samples = Flags.PathOption("--samples", "FILE", "Write every sample to this CSV file.");
    private static readonly Option<string?> Plot = Flags.PathOption("--plot", "FILE", "Draw both distributions in this SVG file.");
    private static readonly Option<bool> AtOnce = new("--at-once")
    {
        Description = "Connect as soon as the maps are loaded, while the service is still busy with its start.",
    };

    private static readonly Option<string?> Child =
        Flags.PathOption(BenchChild.Flag, "ROLE", "For bench itself, which starts its two relays with this.");

    public static Command Create()
    {
        Command command = new("bench", "Measure the service's latency on this machine, beside a relay that only copies bytes.")
        {
            Stations, Rovers, Rate, Duration, Rounds, Capture, Map, Flags.Nav, Flags.Position, AtOnce, Flags.Json, Samples, Plot, Child,
        };
        command.SetAction(async (call, _) =>
        {
            if (call.GetValue(Child) is { } role)
            {
                await RunChildAsync(role);
                return;
            }

            await Terminal.UntilSignalAsync(stop =>
            {
                Run(call, stop);
                return Task.CompletedTask;
            });
        });
        return command;
    }

    private static async Task RunChildAsync(string role)
    {
        if (role == BenchChild.BareRelayRole)
        {
            BenchChild.RunBareRelay();
        }
        else
        {
            await ServeCommand.RunAsync(SettingsFile.Read(role), json: false, CancellationToken.None, onCreated: BenchChild.Attend);
        }
    }

    private static void Run(ParseResult call, CancellationToken stop)
    {
        int rounds = call.GetValue(Rounds) ?? 1;
        Shape shape = ShapeOf(call, rounds);
        string? capture = call.GetValue(Capture);
        string? map = call.GetValue(Map);
        CheckFiles(call);
        Script script = capture is null ? Script.Simulated(Math.Min(shape.Epochs, MaxSimulatedEpochs)) : Script.Read(capture);

        Console.Error.WriteLine($"Timing two relays for {2 * rounds * shape.Epochs / shape.EpochsPerSecond:0.#} s in all, on loopback.");
        Series[] series = Measure(call, shape, rounds, script, stop);
        var report = BenchReport.Of(BenchLoad.Of(shape, script, capture, map), baseline: series[0], service: series[1]);
        Console.Out.Write(call.GetValue(Flags.Json) ? report.ToJson() : BenchText.Of(report, TextTable.Of));
        foreach (string caution in report.Cautions)
        {
            Terminal.Warn(caution);
        }

        if (call.GetValue(Samples) is { } samples)
        {
            AtomicFile.WriteText(samples, output => SampleFile.Write(output, series));
        }

        if (call.GetValue(Plot) is { } plot)
        {
            AtomicFile.WriteText(plot, output => output.Write(LatencyPlot.Svg(new PlotPanel(shape.Name, series))));
        }

        if (Array.Find(series, one => one.BadBytes > 0) is { } failed)
        {
            throw new InputException($"{failed.Name} lost or damaged {failed.BadBytes} bytes. Epochs that never came are in no figure.");
        }
    }

    private static Shape ShapeOf(ParseResult call, int rounds)
    {
        Shape shape = new(
            call.GetValue(Stations) ?? 1,
            call.GetValue(Rovers) ?? 1,
            call.GetValue(Rate) ?? DefaultRateHz,
            call.GetValue(Duration) ?? DefaultSeconds)
        {
            WaitsUntilQuiet = !call.GetValue(AtOnce),
        };
        int allRovers = shape.Stations * shape.RoversEach;
        if (allRovers > MaxConnections)
        {
            throw new UsageException($"--rovers counts for each station, which makes {allRovers}. The most is {MaxConnections}.");
        }

        if (shape.Deliveries * rounds > MaxSamples)
        {
            throw new UsageException(
                $"That makes {shape.Deliveries * rounds} samples, and the most is {MaxSamples}. Lower --rate, --duration or --rounds.");
        }

        return shape;
    }

    // A mistake should show now, and not after minutes of measuring.
    private static void CheckFiles(ParseResult call)
    {
        List<string?> taken = [call.GetValue(Capture), call.GetValue(Map), .. call.GetValue(Flags.Nav) ?? []];
        foreach (string output in new[] { call.GetValue(Samples), call.GetValue(Plot) }.OfType<string>())
        {
            string path = Path.GetFullPath(output);
            if (taken.OfType<string>().Any(other => other.Length > 0 && Path.GetFullPath(other) == path))
            {
                throw new UsageException($"{output} is named twice, and would be written over.");
            }

            if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(path)))
            {
                throw new InputException($"{output} cannot be written. Name a file in a folder that exists.");
            }

            taken.Add(output);
        }

        StreamInput.LoadOrbits(call);
        if (call.GetValue(Map) is { } map)
        {
            StreamInput.LoadMap(map);
        }
    }

    private static Series[] Measure(ParseResult call, Shape shape, int rounds, Script script, CancellationToken stop)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("rtmultipath-bench-");
        try
        {
            string[] maps = call.GetValue(Map) is { } map
                ? [.. Enumerable.Repeat(map, shape.Stations)]
                : RandomMaps.ForStations(scratch.FullName, shape.Stations);
            ServiceSetup setup = new(maps) { OrbitPaths = call.GetValue(Flags.Nav) ?? [], Position = call.GetValue(Flags.Position) };
            Comparison comparison = new(OwnProgram.Command, scratch.FullName, script, stop) { Progress = Console.Error.WriteLine };
            return comparison.Measure(shape, rounds, comparison.Service(Comparison.ServiceName, setup));
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            throw new InputException("The benchmark was stopped before its end, so there are no figures.");
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
