using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text.Json;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Load;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Trials;

/// <summary>A caster under test, on loopback. It is killed when disposed.</summary>
internal sealed class Relay : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _log = [];

    private Relay(HostPort address, string program, params string[] arguments)
    {
        Address = address;
        _process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
        _process.ErrorDataReceived += (_, line) => _log.Enqueue(line.Data ?? "");
        _process.BeginErrorReadLine();

        // Looked up and not tried, since the bare relay would wait for a request.
        while (!IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == address.Port))
        {
            if (_process.WaitForExit(50))
            {
                throw new InvalidOperationException($"{program} has ended: {string.Join('\n', _log)}");
            }
        }
    }

    /// <summary>What every station sends.</summary>
    public static Script Script => field ??= Script.Simulated();

    public HostPort Address { get; }

    /// <summary>For str2str, which takes its source on a port of its own.</summary>
    public HostPort? RawSource { get; private init; }

    public static Relay Bare(string program, params string[] arguments)
    {
        HostPort address = FreeAddress();
        return new(address, program, [.. arguments, $"{address.Port}"]);
    }

    public static Relay Str2str()
    {
        (HostPort source, HostPort caster) = (FreeAddress(), FreeAddress());
        return new(caster, "str2str", "-in", $"tcpsvr://:{source.Port}", "-out", $"ntripc://:{caster.Port}/M0") { RawSource = source };
    }

    /// <param name="program">If null, this tree's build.</param>
    public static Relay Product(
        string folder, int stations, double cellDegrees = 1, int distinctMaps = int.MaxValue, string? program = null)
    {
        HostPort address = FreeAddress();
        string[] serve = ["serve", Configure(folder, stations, cellDegrees, address, distinctMaps)];
        Relay relay = program is null ? new(address, "dotnet", [Run.ProductPath, .. serve]) : new(address, program, serve);

        // Large maps load once it listens, and the log tells of the start and the end of that.
        while (!relay._process.WaitForExit(200) && relay._log.Count(line => line.Contains("maps: loading", StringComparison.Ordinal)) == 1)
        {
        }

        return relay;
    }

    /// <summary>The defaults, and a map of all ten bands for each station. Maps that are in the folder already are kept.</summary>
    public static string Configure(string folder, int stations, double cellDegrees, HostPort address, int distinctMaps = int.MaxValue)
    {
        string[] maps =
            [.. Enumerable.Range(0, stations).Select(station => Path.Combine(folder, $"M{station % distinctMaps}-{cellDegrees}.map.csv"))];
        Parallel.For(0, Math.Min(stations, distinctMaps), station =>
        {
            if (!File.Exists(maps[station]))
            {
                using StreamWriter file = new(maps[station]);
                MapFile.Write(
                    MultipathMap.Sample(
                        new MapHeader(),
                        SkyGrid.Regular(cellDegrees, cellDegrees),
                        Bands.All,
                        (look, band) => 20 * Math.Sin((look.AzimuthDegrees / 20) + (look.ElevationDegrees / 3) + (int)band + station)),
                    file);
            }
        });
        string path = Path.Combine(folder, "serve.json");
        File.WriteAllText(path, JsonSerializer.Serialize(new
        {
            Caster = new { Listen = $"{address}" },
            DataDirectory = $"data-{address.Port}",
            Stations = maps.Select((map, station) => new { Mount = $"M{station}", SourcePassword = "secret", Map = map }),
        }));
        return path;
    }

    public LoadPlan Plan(int stations, int roversEach, double rate, double seconds) =>
        new(Address, stations, roversEach, rate, seconds) { SourceCaster = RawSource, RawSource = RawSource is not null };

    public LoadResult Load(int stations, int roversEach, double rate, double seconds, Action<int>? onTimed = null)
    {
        using LoadRun run = new(Plan(stations, roversEach, rate, seconds), Script);
        return run.Run(onTimed);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static HostPort FreeAddress()
    {
        using TcpListener probe = new(IPAddress.Loopback, 0);
        probe.Start();
        return new HostPort("127.0.0.1", ((IPEndPoint)probe.LocalEndpoint).Port);
    }
}
