using System.Runtime;
using Microsoft.Extensions.Logging.Abstractions;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Storage.Corrections;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// Has the runtime compile the frame path before a frame waits for it, by playing epochs through a station of its own. A native build
/// needs none of this.
/// </summary>
/// <remarks>
/// The runtime compiles a method three times: quickly at its first call, with counters after thirty calls, and optimised after thirty
/// more. The last two happen on a thread of the runtime's, which takes a core for about a second in all. Whatever the warm-up leaves
/// undone is done while the first real epochs flow, and delays some of them by milliseconds.
/// </remarks>
public static class WarmUp
{
    // More than the thirty calls after which the runtime takes up a method again.
    internal const int PlaysWithoutCompiling = 40;

    // The count of compiled methods is that of all threads, so in a busy service it may never stand still.
    internal const int MostPlays = 300;

    /// <param name="epochs">A few of the present, with a position and orbits.</param>
    /// <param name="pause">Gives the runtime a few milliseconds to compile in.</param>
    public static void Run(byte[][] epochs, Action pause) => Run(epochs, pause, cleans: false);

    /// <param name="cleans">Whether to compile the path of a clean mount too.</param>
    /// <param name="conversions">Those of the converted mounts.</param>
    internal static void Run(byte[][] epochs, Action pause, bool cleans, params ConversionOptions[] conversions)
    {
        var map = MultipathMap.Sample(new MapHeader(), SkyGrid.Regular(90, 45), Bands.All, (_, _) => 1);

        // The first real frame may come at any moment, so everything is compiled once before anything is optimised.
        Play(epochs, map, cleans, conversions);
        UnplayedCode.Compile();
        RepeatUntilCompiled(
            () =>
            {
                pause();
                Play(epochs, map, cleans, conversions);
            },
            countCompiledMethods: () => JitInfo.GetCompiledMethodCount());
    }

    internal static void RepeatUntilCompiled(Action play, Func<long> countCompiledMethods)
    {
        int calmPlays = 0;
        for (int plays = 0; plays < MostPlays && calmPlays < PlaysWithoutCompiling; plays++)
        {
            long before = countCompiledMethods();
            play();
            calmPlays = countCompiledMethods() == before ? calmPlays + 1 : 0;
        }
    }

    private static void Play(byte[][] epochs, MultipathMap map, bool cleans, ConversionOptions[] conversions)
    {
        StationPipeline pipeline = CreateStation(map, cleans, conversions);
        foreach (byte[] epoch in epochs)
        {
            pipeline.WriteAsync(epoch).AsTask().Wait();
            pipeline.Idle();
        }
    }

    // It shares nothing with the service, and writes no file.
    private static StationPipeline CreateStation(MultipathMap map, bool cleans, ConversionOptions[] conversions)
    {
        OrbitStore orbits = new();
        MountFeed ConvertedFeed(ConversionOptions options) => new(
            new Mount("C", TimeProvider.System),
            Converted: new ConvertedStream(options with { Interval = null }, new MessageSet(_ => true), orbits));
        StationPipeline pipeline = new("A", new Corrector(orbits, map, new()), TimeProvider.System, NullLogger.Instance)
        {
            Memory = new StationMemory("A", restored: null, changed: () => { }),
        };
        pipeline.Output.Feeds =
        [
            new MountFeed(new Mount("A", TimeProvider.System)),
            .. conversions.DistinctBy(options => options.Format).Select(ConvertedFeed),
        ];
        CopyBudget budget = new();
        pipeline.Output.Copier.Targets = new CopyTargets(new CopyQueue(budget), Recorder: new CopyQueue(budget), Everything: true);
        if (cleans)
        {
            Alarms alarms = new(TimeProvider.System, NullLogger.Instance);
            pipeline.Clean = new CleanBranch("A", orbits, map, new(), alarms, NullLogger.Instance);
            pipeline.Clean.Output.Feeds = [new MountFeed(new Mount("B", TimeProvider.System), StreamKind.Clean)];
        }

        return pipeline;
    }
}
