using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Storage.Corrections;

namespace RealtimeMultipath.Tests.Service.Trouble;

/// <summary>
/// A killed run may have sent one epoch more than it noted. The longer the stream's interval, the further that epoch can have moved the
/// corrections. The rover fails the test at a step.
/// </summary>
public sealed class SlowStreamKillTests
{
    private const double MapMillimetres = 45;

    private static readonly MultipathMap Map = FlatMap(_ => MapMillimetres);
    private static readonly CorrectorOptions Options = new() { Assumed = new(Site), Date = new(Today, HasHour: true), MapKey = 9 };

    private readonly OrbitStore _orbits = Overhead(Site, Today);
    private readonly RoverMemory _rover = new();

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 1)]
    [InlineData(15, 1)]
    [InlineData(30, 1)]
    [InlineData(15, 2)]
    public void The_first_move_allows_for_an_unnoted_epoch_that_went_the_other_way(int intervalSeconds, int kills)
    {
        // The correction fades in for one epoch, which is noted.
        Corrector corrector = new(_orbits, Map, Options with { Withheld = true });
        Send(corrector, second: 0);
        corrector.Options = Options;
        Send(corrector, intervalSeconds);
        Resumption noted = ThroughFile(corrector);

        // The watchdog withholds the map for the next one, which is not.
        corrector.Options = Options with { Withheld = true };
        Send(corrector, 2 * intervalSeconds);
        for (int kill = 0; kill < kills; kill++)
        {
            corrector = new Corrector(_orbits, Map, Options);
            corrector.Resume(noted);
            noted = ThroughFile(corrector);
        }

        EpochOutcome outcome = default;
        for (int second = 3 * intervalSeconds; second <= (3 * intervalSeconds) + 60; second += intervalSeconds)
        {
            outcome = Send(corrector, second);
        }

        Assert.Equal(0, _rover.InvalidPhases);
        Assert.True(outcome.IsRight);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Gaps_in_a_stream_do_not_pass_for_its_interval(int intervalSeconds)
    {
        Corrector corrector = new(_orbits, Map, Options with { Withheld = true });
        Send(corrector, second: 0);
        Send(corrector, intervalSeconds);
        Send(corrector, second: 20);
        corrector.Options = Options;
        Send(corrector, second: 30);
        Resumption noted = ThroughFile(corrector);

        // After another gap the unnoted epoch has moved far toward the map, and the next run must keep up with it.
        Send(corrector, second: 60);
        corrector = new Corrector(_orbits, Map, Options);
        corrector.Resume(noted);

        Assert.Equal(0, Send(corrector, 60 + intervalSeconds).Invalid);
    }

    [Fact]
    public void An_orderly_stop_soon_after_a_kill_does_not_make_the_noted_values_exact()
    {
        Corrector corrector = new(_orbits, Map, Options with { Withheld = true });
        Send(corrector, second: 0);
        corrector.Options = Options;
        Send(corrector, second: 15);
        Resumption noted = ThroughFile(corrector);
        corrector.Options = Options with { Withheld = true };
        Send(corrector, second: 30);

        // The run after the kill is stopped in order, before its signals have come back.
        corrector = new Corrector(_orbits, Map, Options);
        corrector.Resume(noted);
        List<AppliedCorrection> saved = [];
        Recall recall = corrector.SaveCorrectionsTo(saved);
        corrector = new Corrector(_orbits, Map, Options);
        corrector.Resume(noted with { Corrections = saved, Recall = recall });

        Assert.Equal(0, Send(corrector, second: 45).Invalid);
    }

    [Fact]
    public async Task The_service_keeps_the_interval_across_a_kill()
    {
        await using TroubledHost host = new();
        await host.Start();
        await host.Play(1);
        await host.Skip(TimeSpan.FromSeconds(14));
        await host.Play(1);
        await host.Kill();
        await host.Start();

        IReadOnlyList<AppliedCorrection> resumed = host.Service.Stations.Single().Pipeline.Resumption.Corrections;

        Assert.Equal([15_000], resumed.Select(correction => correction.IntervalMilliseconds).Distinct());
    }

    private static Resumption ThroughFile(Corrector corrector)
    {
        List<AppliedCorrection> corrections = [];
        corrector.SaveCorrectionsTo(corrections);
        CorrectionRecord.Writer writer = new();
        writer.Begin(number: 1);
        writer.Add("A", Recall.Recent, TimeSpan.Zero, Options.MapKey, corrections);
        return CorrectionRecord.Read(writer.End().ToArray())!.Stations["A"];
    }

    private EpochOutcome Send(Corrector corrector, int second)
    {
        GpsTime time = Today.AddSeconds(second);
        byte[] epoch = Simulate(time, 1)[0].ObservationsOnly();
        return _rover.Hear(epoch, corrector.Run(epoch, clock: time), time, _ => MapMillimetres);
    }
}
