using RealtimeMultipath.Correction;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Tests.Service;

public sealed class ProbeTests
{
    private readonly TestClock _clock = new();

    [Fact]
    public void Latency_loss_and_corrections_are_those_that_were_put_in()
    {
        byte[][] epochs = Simulate(Today, 20);
        Corrector corrector = new(new(), FlatMap(band => band == Band.L1 ? 10 : 0), new());
        EpochPairs pairs = new(_clock);
        EpochReader raw = new(Today, epoch => pairs.Add(true, epoch)), corrected = new(Today, epoch => pairs.Add(false, epoch));
        foreach ((int i, byte[] epoch) in epochs.Index())
        {
            byte[] edited = corrector.Run(epoch);
            raw.Push(epoch, _clock.GetTimestamp());

            // Two epochs before it connects, one lost, and the last still on its way. Only the last byte's time counts.
            if (i is not (0 or 1 or 7 or 19))
            {
                corrected.Push(edited[..^1], _clock.GetTimestamp());
                corrected.Push(edited[^1..], _clock.GetTimestamp() + (_clock.TimestampFrequency * (i == 9 ? 50 : 2) / 1000));
            }

            _clock.Advance(TimeSpan.FromSeconds(1));
        }

        ProbeReport report = pairs.Finish(_clock.GetTimestamp(), 0, [])!;
        Assert.Equal((16, 1, 0), (report.PairedEpochs, report.LostEpochs, report.ExtraEpochs));
        Assert.Equal(new(2000, 2000, 2000, 50_000, 50_000), report.AddedLatency);
        Assert.Equal(10, report.Bands.Single(band => band.Band == "L1").MeanMm, 0.1);
        Assert.Equal([0], report.Bands.Where(band => band.Band != "L1").Select(band => band.Changed).Distinct());
    }

    [Theory]
    [InlineData(Outside.Rtcm2)]
    [InlineData(Outside.Legacy)]
    [InlineData(Outside.Novatel)]
    public async Task Real_captures_pair_up_over_sockets(string capture)
    {
        byte[] data = Outside.Bytes(capture);
        using Switchboard first = new(), second = new();
        Task<ProbeReport> probing = Probe.RunAsync(Address(first), Address(second), TimeSpan.FromHours(1), _clock, default);
        using Peer raw = await first.Grant(), corrected = await second.Grant();
        await raw.Say(data);
        await corrected.Say(Ready(FlatMap(_ => 12), capture).Run(data));
        raw.HangUp();
        corrected.HangUp();
        ProbeReport report = await probing;
        Assert.True(report is { PairedEpochs: > 10, LostEpochs: 0, ExtraEpochs: 0, Interruptions.Count: 2 }, report.ToJson());
        Assert.Equal(12, report.Bands.Single(band => band.Band == "L1").LargestMm, 0.5);
    }

    [Fact]
    public async Task A_refusal_names_the_stream()
    {
        using Switchboard first = new(), second = new();
        Task probing = Probe.RunAsync(Address(first), Address(second), TimeSpan.FromHours(1), _clock, default);
        using Peer raw = await first.Grant(), corrected = await second.Grant("HTTP/1.1 401 Unauthorized\r\n\r\n");
        Assert.Contains(
            $":{second.Port}/A: the caster refused the login", (await Assert.ThrowsAsync<InputException>(() => probing)).Message);
    }

    private static SourceAddress Address(Switchboard caster) => SourceAddress.Parse($"ntrip://127.0.0.1:{caster.Port}/A");
}
