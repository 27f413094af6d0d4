using RealtimeMultipath.Cli;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Unattended;

namespace RealtimeMultipath.Tests.Service;

public sealed class WarmUpTests
{
    [Theory]
    [InlineData(0, WarmUp.PlaysWithoutCompiling)]
    [InlineData(90, 90 + WarmUp.PlaysWithoutCompiling)]
    [InlineData(int.MaxValue, WarmUp.MostPlays)]
    public void It_goes_on_while_the_runtime_compiles_but_not_for_ever(int lastCompilingPlay, int expectedPlays)
    {
        // As the runtime does, this one compiles after every thirtieth call.
        int plays = 0;
        WarmUp.RepeatUntilCompiled(() => plays++, countCompiledMethods: () => Math.Min(plays, lastCompilingPlay) / 30);
        Assert.Equal(expectedPlays, plays);
    }

    // The service would pass over its failure in silence.
    [Fact]
    public void The_epochs_for_the_background_jobs_are_corrected_and_reach_the_watchdog()
    {
        Station station = BackgroundWarmUp.Run(FramePathRehearsal.EpochsToWatch(), () => { });
        Assert.Equal(Outcome.Corrected, station.Pipeline.State);
        Assert.NotNull(station.Finding);
    }
}
