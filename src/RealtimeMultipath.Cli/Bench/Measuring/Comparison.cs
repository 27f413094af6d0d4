using System.Net.Sockets;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Relays;
using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Cli.Bench.Measuring;

/// <summary>A relay that takes part in a comparison.</summary>
/// <param name="Start">Starts a fresh process. It is given a path at which it may make a data directory.</param>
/// <param name="RoverMountSuffix">As in <see cref="LoadPlan"/>.</param>
internal sealed record Contender(string Name, Func<string, RelayProcess> Start, string RoverMountSuffix = "");

/// <summary>
/// Sends the same epochs through a bare relay and through others. Only one of them runs at a time: side by side, the background work of
/// one would delay the other, and that would hide it.
/// </summary>
/// <param name="ownCommand">The program and first arguments that start this build of <c>rtmultipath</c>.</param>
/// <param name="folder">For the services' data directories.</param>
internal sealed class Comparison(IReadOnlyList<string> ownCommand, string folder, Script script, CancellationToken stop)
{
    public const string BaselineName = "bare relay";
    public const string ServiceName = "rtmultipath";

    // An epoch is one block, unless it is so large that the service reads it in parts.
    private const int SpareBlocksFactor = 2;

    // Enough calls for the runtime to optimise all that the sender and the rovers use.
    private static readonly Shape Rehearsal = new(1, 1, EpochsPerSecond: 500, Seconds: 0.6) { WaitsUntilQuiet = false };

    private int _starts;

    /// <summary>Told of each turn before it begins.</summary>
    public Action<string>? Progress { get; init; }

    private Contender Baseline => new(BaselineName, _ => RelayProcess.Bare(ownCommand, stop));

    /// <summary>This build's service, with an empty data directory in each round.</summary>
    public Contender Service(string name, ServiceSetup setup) =>
        new(name, dataDirectory => RelayProcess.Service(ownCommand, setup.Write(dataDirectory), stop));

    /// <returns>The bare relay's series, and then those of the others.</returns>
    /// <exception cref="InputException">A relay has failed.</exception>
    public Series[] Measure(Shape shape, int rounds, params IReadOnlyList<Contender> others)
    {
        // Otherwise this process's own compiling would count against the relay that comes first.
        Play(Baseline, Rehearsal);

        Contender[] contenders = [Baseline, .. others];
        List<Turn>[] turns = Array.ConvertAll(contenders, _ => new List<Turn>());
        for (int round = 0; round < rounds; round++)
        {
            for (int place = 0; place < contenders.Length; place++)
            {
                // Another one leads in each round, so that a drift of the machine's speed favours none.
                int index = (round + place) % contenders.Length;
                Progress?.Invoke($"Round {round + 1} of {rounds}: {contenders[index].Name}");
                turns[index].Add(Play(contenders[index], shape));
            }
        }

        return [.. contenders.Zip(turns, (contender, own) => new Series(contender.Name, own))];
    }

    private Turn Play(Contender contender, Shape shape)
    {
        string dataDirectory = Path.Combine(folder, $"data-{++_starts}");
        using RelayProcess relay = contender.Start(dataDirectory);
        try
        {
            Turn turn = Play(relay, contender, shape);
            return turn.SortedMicroseconds.Length > 0 ? turn : throw new InputException($"{contender.Name} delivered no epoch at all.");
        }
        catch (SocketException e)
        {
            relay.ThrowIfEnded();
            throw new InputException(
                $"A connection to {contender.Name} failed: {e.Message}. The load may be more than this machine can carry, or need more "
                + "open files than it allows. Try fewer stations or rovers, or a lower rate.",
                e);
        }
    }

    private Turn Play(RelayProcess relay, Contender contender, Shape shape)
    {
        // The earlier turns' garbage must not be collected during this one.
        GC.Collect();
        if (shape.WaitsUntilQuiet)
        {
            relay.WaitUntilQuiet();
        }

        if (relay.TellsStages)
        {
            BenchChild.Watch(relay, SpareBlocksFactor * (script.Preface.Length + shape.Epochs));
        }

        double startSeconds = relay.Seconds;
        LoadPlan plan = relay.Plan(shape.Stations, shape.RoversEach, shape.EpochsPerSecond, shape.Seconds) with
        {
            WarmUpSeconds = 0,
            KeepsDeliveries = true,
            RoverMountSuffix = contender.RoverMountSuffix,
        };
        using LoadRun run = new(plan, script, stop);
        run.Begin(shape.SendsPreface);

        double secondsBefore = relay.Seconds;
        double processorBefore = relay.ProcessorSeconds;
        var host = HostLoad.Begin();
        run.Play(shape.Seconds, timed: true);
        double processorSeconds = relay.ProcessorSeconds - processorBefore;
        double seconds = relay.Seconds - secondsBefore;
        double? othersShare = host.OthersShare(processorSeconds);

        return new Turn(run.Result)
        {
            StartSeconds = startSeconds,
            ProcessorShare = processorSeconds / seconds,
            OthersShare = othersShare,
            PrivateMegabytes = relay.PrivateMegabytes,
            ResidentMegabytes = relay.ResidentMegabytes,
            Inside = relay.TellsStages ? BenchChild.Report(relay) : null,
        };
    }
}
