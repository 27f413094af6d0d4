using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>
/// The main job from end to end, on loopback: Rosalia's second morning goes as MSM7 through <c>serve</c>, RTKLIB's str2str receives each
/// mount, and its convbin and rnx2rtkp make fixes of what came.
/// </summary>
internal static class FixesThroughServe
{
    // 1,500 times as fast as it happened, which a rover on loopback keeps up with.
    private static readonly TimeSpan EpochPause = TimeSpan.FromMilliseconds(10);

    // Time for the map to load, for str2str to connect, and for the last bytes to reach its files.
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(12);

    private static readonly string[] Mounts = ["RACT_RAW", "RACT", "RACT_CLEAN"];

    public static void Measure(string folder)
    {
        ForestDay second = ForestDay.Second(folder);
        (_, string map, Ecef ofBase, Ecef ofOpen) = ForestDay.First(folder).Calibrate(Path.Combine(folder, "first"));
        Stream([.. Msm7Stream.Epochs(second.Base, [second.Navigation]).Select(epoch => epoch.Frames)], map, folder);

        RtklibRover rover = new(second.Open, second.Navigation, ofOpen, ofBase, second.Date, FromHour: 6, UntilHour: 12, folder);
        Table.Head("Mount", "Received", "Epochs", "Single epochs", "Continuous");
        foreach (string mount in Mounts)
        {
            string received = Path.Combine(folder, $"{mount}.rtcm3");
            string observations = Path.Combine(folder, $"{mount}.obs");
            Run.Of("convbin", ["-r", "rtcm3", "-tr", second.Date, "0:0:0", "-v", "3.04", "-os", "-o", observations, received]);
            Table.Row(
                mount,
                $"{new FileInfo(received).Length / 1e6:0.00} MB",
                File.ReadLines(observations).Count(line => line.StartsWith('>')),
                rover.SingleEpochs(observations, RtklibRover.Gps),
                rover.Continuous(observations, RtklibRover.Gps));
        }
    }

    private static void Stream(byte[][] epochs, string map, string folder)
    {
        using TcpListener receiver = new(IPAddress.Loopback, 0);
        receiver.Start();
        string caster = $"127.0.0.1:{Relays.FreePort()}";
        string configuration = Path.Combine(folder, "serve.json");
        string address = $"tcp://{receiver.LocalEndpoint}";
        var station = new { Mount = Mounts[1], RawMount = Mounts[0], CleanMount = Mounts[2], Source = address, Map = map };
        File.WriteAllText(configuration, JsonSerializer.Serialize(
            new { Caster = new { Listen = caster }, DataDirectory = Path.Combine(folder, "data"), Stations = new[] { station } }));

        List<Process> processes = [Start("dotnet", Run.ProductPath, "serve", configuration)];
        try
        {
            using Socket source = receiver.AcceptSocketAsync().WaitAsync(TimeSpan.FromMinutes(1)).Result;

            // A mount is offered only once its source has sent something.
            source.Send(epochs[0]);
            Thread.Sleep(TimeSpan.FromSeconds(2));
            processes.AddRange(Mounts.Select(mount =>
                Start("str2str", "-in", $"ntrip://{caster}/{mount}", "-out", Path.Combine(folder, $"{mount}.rtcm3"), "-r", "1000")));
            for (int i = 1; i < epochs.Length; i++)
            {
                Thread.Sleep(i <= Settling.TotalSeconds ? TimeSpan.FromSeconds(1) : EpochPause);
                source.Send(epochs[i]);
            }

            Thread.Sleep(Settling / 4);
        }
        finally
        {
            foreach (Process process in processes)
            {
                process.Kill();
                process.Dispose();
            }
        }
    }

    private static Process Start(string program, params string[] arguments)
    {
        Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
        process.ErrorDataReceived += (_, line) => Console.Error.Write(program == "dotnet" ? $"{line.Data}\n" : "");
        process.BeginErrorReadLine();
        return process;
    }
}
