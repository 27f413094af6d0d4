using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Trials;

/// <summary>The service with many stations, each with a fine map of its own, on loopback. It is killed when disposed.</summary>
internal sealed class Fleet : IDisposable
{
    private readonly Stopwatch _clock;
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _log = [];
    private readonly TaskCompletionSource<double> _loaded = new();

    /// <summary>Returns once it listens.</summary>
    public Fleet(string[] maps, string dataDirectory)
    {
        using (TcpListener probe = new(IPAddress.Loopback, 0))
        {
            probe.Start();
            Address = new HostPort("127.0.0.1", ((IPEndPoint)probe.LocalEndpoint).Port);
        }

        string path = $"{dataDirectory}.json";
        File.WriteAllText(path, JsonSerializer.Serialize(new
        {
            Caster = new { Listen = $"{Address}" },
            DataDirectory = dataDirectory,

            // The sources are silent while ten thousand rovers connect.
            Stations = maps.Select((map, station) =>
                new { Mount = $"M{station}", SourcePassword = "secret", Map = map, NoDataTimeoutSeconds = 600 }),
        }));
        ProcessStartInfo start = Environment.GetEnvironmentVariable("TRIAL_PRODUCT") is { Length: > 0 } program
            ? new(program, ["serve", path])
            : new("dotnet", [Run.ProductPath, "serve", path]);
        (start.RedirectStandardError, _clock) = (true, Stopwatch.StartNew());
        _process = Process.Start(start)!;
        _process.ErrorDataReceived += (_, line) =>
        {
            _log.Enqueue(line.Data ?? "");
            _ = line.Data?.Contains("maps: loading has ended", StringComparison.Ordinal) == true && _loaded.TrySetResult(Seconds);
        };
        _process.BeginErrorReadLine();
        WaitUntil(Answers);
        ListeningSeconds = Seconds;
    }

    public HostPort Address { get; }

    /// <summary>Since the process was started.</summary>
    public double Seconds => _clock.Elapsed.TotalSeconds;

    public double ListeningSeconds { get; }

    public double AnonymousMegabytes => Megabytes("RssAnon");

    public double ResidentMegabytes => Megabytes("VmRSS");

    public double ProcessorSeconds
    {
        get
        {
            _process.Refresh();
            return _process.TotalProcessorTime.TotalSeconds;
        }
    }

    /// <summary>The folder that <c>TRIAL_MAPS</c> names, where maps stay from run to run; or else the trial's own.</summary>
    public static string MapFolder(string scratch) =>
        Directory.CreateDirectory(Environment.GetEnvironmentVariable("TRIAL_MAPS") is { Length: > 0 } kept ? kept : scratch).FullName;

    /// <summary>Maps of all ten bands over the whole sky, with random values. Those that are in the folder already are kept.</summary>
    public static string[] Maps(string folder, int stations, double cellDegrees)
    {
        (SkyGrid grid, Random random) = (SkyGrid.Regular(cellDegrees, cellDegrees), new Random(1));
        static byte[][] Texts(int count, Func<int, string> text) =>
            [.. Enumerable.Range(0, count).Select(text).Select(Encoding.UTF8.GetBytes)];
        byte[][] azimuths = Texts(grid.Azimuth.Count, i => $"{grid.Azimuth.Centre(i)},");
        byte[][] elevations = Texts(grid.Elevation.Count, i => $"{grid.Elevation.Centre(i)},");
        byte[][] values = Texts(1 << 14, _ => string.Join(',', Bands.All.Select(_ => random.Next(-1200, 1200) / 100.0)) + "\n");
        string[] maps = [.. Enumerable.Range(0, stations).Select(station => Path.Combine(folder, $"F{station}-{cellDegrees}.map.csv"))];
        foreach ((int station, string path) in maps.Index().Where(map => !File.Exists(map.Item)))
        {
            using (FileStream file = File.Create($"{path}.part", 1 << 20))
            {
                Random choice = new(station);
                file.Write(Encoding.UTF8.GetBytes(
                    $"# rows: {grid.Cells}\nazimuth_deg,elevation_deg,{string.Join(',', Bands.All.Select(band => $"{band}_mm"))}\n"));
                for (int cell = 0; cell < grid.Cells; cell++)
                {
                    file.Write(azimuths[cell % azimuths.Length]);
                    file.Write(elevations[cell / azimuths.Length]);
                    file.Write(values[choice.Next(values.Length)]);
                }
            }

            File.Move($"{path}.part", path);
        }

        return maps;
    }

    /// <summary>Each column's median.</summary>
    public static double[] Medians(IReadOnlyList<double[]> rounds) =>
    [
        .. rounds[0].Select((_, column) => rounds.Select(round => round[column]).Order().ToArray())
            .Select(sorted => (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2),
    ];

    /// <returns>When all maps were applied, in <see cref="Seconds"/>.</returns>
    public double WaitForMaps()
    {
        WaitUntil(() => _loaded.Task.IsCompleted);
        return _loaded.Task.Result;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private bool Answers()
    {
        using Socket socket = new(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Connect(IPAddress.Loopback, Address.Port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private void WaitUntil(Func<bool> condition)
    {
        while (!condition())
        {
            if (_process.WaitForExit(10))
            {
                throw new InvalidOperationException($"The service has ended: {string.Join('\n', _log)}");
            }
        }
    }

    private double Megabytes(string key)
    {
        string line = File.ReadLines($"/proc/{_process.Id}/status").First(line => line.StartsWith($"{key}:", StringComparison.Ordinal));
        return 1024e-6 * double.Parse(line[(key.Length + 1)..^"kB".Length], CultureInfo.InvariantCulture);
    }
}
