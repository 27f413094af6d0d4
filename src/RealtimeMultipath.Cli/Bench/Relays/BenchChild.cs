using System.Globalization;
using System.Runtime;
using System.Text.Json;
using System.Text.Json.Serialization;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Cli.Bench.Relays;

/// <summary>What the service has noted inside itself since it was asked to watch.</summary>
/// <param name="Blocks">For each station, in the order of their numbers.</param>
/// <param name="CompiledMethods">On any thread. Always 0 in a native build.</param>
internal sealed record InsideView(BlockTimes[][] Blocks, long CompiledMethods, int GarbageCollections);

/// <summary>
/// The two processes that <c>bench</c> starts. Each ends when its standard input closes, so neither outlives a <c>bench</c> that is
/// killed. The service answers each line of its input with one line.
/// </summary>
internal static class BenchChild
{
    public const string Flag = "--child";
    public const string BareRelayRole = "bare-relay";

    private const string WatchRequest = "watch ";
    private const string ReportRequest = "report";

    /// <summary>Has the service note the stages of so many blocks for each station. It answers once its maps are loaded.</summary>
    public static void Watch(RelayProcess service, int blocks) => service.Ask($"{WatchRequest}{blocks}");

    public static InsideView Report(RelayProcess service) =>
        JsonSerializer.Deserialize(service.Ask(ReportRequest), InsideJson.Default.InsideView)!;

    public static void RunBareRelay()
    {
        using BareRelay relay = new();
        Action serve = OperatingSystem.IsLinux() ? relay.ServeWithEpoll : relay.ServeWithThreads;
        new Thread(() => serve()) { IsBackground = true }.Start();
        Console.Error.WriteLine($"listening on 127.0.0.1:{relay.Port}");
        Console.OpenStandardInput().CopyTo(Stream.Null);
        Environment.Exit(0);
    }

    /// <summary>Answers for a service that is about to start, on a thread of its own.</summary>
    public static void Attend(RelayService service) => new Thread(() => Answer(service)) { IsBackground = true }.Start();

    private static void Answer(RelayService service)
    {
        // Not Console.In and Console.Out, which would set up a terminal.
        using StreamReader requests = new(Console.OpenStandardInput());
        using StreamWriter answers = new(Console.OpenStandardOutput()) { AutoFlush = true };
        StageLog[] logs = [];
        long compiledBefore = 0;
        int collectionsBefore = 0;
        while (requests.ReadLine() is { } request)
        {
            if (request.StartsWith(WatchRequest, StringComparison.Ordinal))
            {
                logs = AttachLogs(service, int.Parse(request[WatchRequest.Length..], CultureInfo.InvariantCulture));
                answers.WriteLine("watching");
                compiledBefore = JitInfo.GetCompiledMethodCount();
                collectionsBefore = GC.CollectionCount(0);
            }
            else if (request == ReportRequest)
            {
                long compiled = JitInfo.GetCompiledMethodCount() - compiledBefore;
                int collections = GC.CollectionCount(0) - collectionsBefore;
                answers.WriteLine(ReportOf(service, logs, compiled, collections));
            }
        }

        Environment.Exit(0);
    }

    private static StageLog[] AttachLogs(RelayService service, int blocks)
    {
        // If every map has failed, the service ends and says why.
        Task.WhenAny(service.WaitForMapsAsync()).Wait();
        var logs = new StageLog[service.Stations.Count];
        foreach (Station station in service.Stations)
        {
            int number = int.Parse(station.Settings.Mount["M".Length..], CultureInfo.InvariantCulture);
            logs[number] = new StageLog(blocks);
            station.Pipeline.Stages = logs[number];
        }

        return logs;
    }

    private static string ReportOf(RelayService service, StageLog[] logs, long compiled, int collections)
    {
        // A block is noted between epochs, so the last may still be pending.
        foreach (Station station in service.Stations)
        {
            station.Pipeline.Idle();
        }

        InsideView view = new([.. logs.Select(log => log.ToArray())], compiled, collections);
        return JsonSerializer.Serialize(view, InsideJson.Default.InsideView);
    }
}

[JsonSerializable(typeof(InsideView))]
internal sealed partial class InsideJson : JsonSerializerContext;
