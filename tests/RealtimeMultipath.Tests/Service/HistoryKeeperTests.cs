using System.Security.Cryptography;
using RealtimeMultipath.Service.Web.Status.History;

namespace RealtimeMultipath.Tests.Service;

/// <summary>The page's graphs and uptime through restarts, crashes, wrong clocks and a bad disk.</summary>
public sealed class HistoryKeeperTests : IDisposable
{
    private static readonly DateTimeOffset Begin = new(2026, 11, 4, 10, 0, 0, TimeSpan.Zero);

    private readonly Scratch _scratch = new();
    private readonly TestLog _log = new();

    private string Saved => _scratch["graphs.bin"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_restart_keeps_the_graphs_and_counts_its_time_against_the_uptime()
    {
        await using (Run first = Start(Begin))
        {
            await first.Sample(20, isObserving: false);
            await first.Sample(10, isObserving: true);
        }

        await using Run second = Start(Begin.AddSeconds(400));
        await second.Sample(10, isObserving: true);

        // Of 500 s, the station was offline for 200 and the service for 100.
        HistoryView hour = second.Keeper.Read("A", wholeDay: false);
        Assert.Equal((0.4, 500), (second.Uptime.ObservingShare, second.Uptime.SpanSeconds));
        Assert.Equal([.. Times(20, 0), .. Times(10, 1), .. Times(10, null), .. Times(10, 1)], hour.ObservingShare);
        Assert.Equal([new ServiceGap(Begin.AddSeconds(300), Begin.AddSeconds(400), WasOrderly: true)], hour.Gaps);
    }

    [Fact]
    public async Task A_crash_loses_under_a_minute_and_is_told_from_a_stop()
    {
        byte[] leftByCrash;
        await using (Run first = Start(Begin))
        {
            await first.Sample(17, isObserving: true);
            leftByCrash = File.ReadAllBytes(Saved);
        }

        File.WriteAllBytes(Saved, leftByCrash);
        await using Run second = Start(Begin.AddSeconds(200));

        ServiceGap gap = Assert.Single(second.Keeper.Read("A", wholeDay: false).Gaps);
        Assert.Equal(new ServiceGap(Begin.AddSeconds(130), Begin.AddSeconds(200), WasOrderly: false), gap);
        Assert.Equal(0.65, second.Uptime.ObservingShare);
    }

    [Fact]
    public async Task A_host_that_starts_in_1970_keeps_its_graphs_and_learns_the_gap_when_its_clock_is_set()
    {
        await using (Run first = Start(Begin))
        {
            await first.Sample(30, isObserving: true);
        }

        await using Run second = Start(DateTimeOffset.UnixEpoch);
        await second.Sample(3, isObserving: true);
        second.Clock.Error = Begin.AddSeconds(900) - DateTimeOffset.UnixEpoch;
        await second.Sample(10, isObserving: true);

        HistoryView hour = second.Keeper.Read("A", wholeDay: false);
        Assert.Equal(Begin.AddSeconds(10), hour.From);
        Assert.Equal(Begin.AddSeconds(900), Assert.Single(hour.Gaps).To);
        Assert.Equal(0.4, second.Uptime.ObservingShare);
    }

    [Fact]
    public async Task The_file_and_the_uptime_stay_bounded_and_a_day_heals_an_outage()
    {
        await using (Run first = Start(Begin))
        {
            await first.Sample(1, isObserving: true);
        }

        await using Run second = Start(Begin.AddYears(3));
        Assert.Equal((0, 86_400), (second.Uptime.ObservingShare, second.Uptime.SpanSeconds));

        await second.Sample(8640, isObserving: true, waitsForSaves: false);

        Assert.Equal((1, 86_400), (second.Uptime.ObservingShare, second.Uptime.SpanSeconds));
        Assert.Empty(second.Keeper.Read("A", wholeDay: true).Gaps);
        Assert.InRange(new FileInfo(Saved).Length, 1, 10_000);
    }

    [Fact]
    public async Task Any_damage_is_noticed_and_costs_only_the_graphs()
    {
        await using (Run first = Start(Begin))
        {
            await first.Sample(3, isObserving: true);
        }

        byte[] whole = File.ReadAllBytes(Saved);
        Assert.NotNull(HistoryFile.Read(whole));
        for (int place = 0; place < whole.Length; place += 7)
        {
            byte[] flipped = [.. whole];
            flipped[place] ^= 0x10;
            Assert.Null(HistoryFile.Read(flipped));
            Assert.False(HistoryFile.IsOfLaterFormat(flipped));
            Assert.Null(HistoryFile.Read(whole[..place]));
        }

        File.WriteAllBytes(Saved, whole[..100]);
        await using (Run second = Start(Begin.AddHours(1)))
        {
            await second.Sample(2, isObserving: true);
            Assert.Equal(20, second.Uptime.SpanSeconds);
        }

        Assert.Contains("graphs.bin: it is damaged. The page's graphs and uptime start afresh.", _log.Lines.Text);
        Assert.NotNull(HistoryFile.Read(File.ReadAllBytes(Saved)));
    }

    [Fact]
    public async Task A_later_format_is_left_as_it_is()
    {
        byte[] content = [.. "RTMPGRPH"u8, 2, 0, 0, 0, 99];
        byte[] later = [.. content, .. SHA256.HashData(content)];
        File.WriteAllBytes(Saved, later);

        await using (Run run = Start(Begin))
        {
            await run.Sample(7, isObserving: true);
        }

        Assert.Equal(later, File.ReadAllBytes(Saved));
        Assert.Contains("it is from a newer rtmultipath", _log.Lines.Text);
    }

    [Fact]
    public async Task A_save_that_fails_leaves_the_earlier_file_is_told_once_and_is_tried_again()
    {
        await using Run run = Start(Begin);
        await run.Sample(6, isObserving: true);
        byte[] earlier = File.ReadAllBytes(Saved);

        // A folder takes the name under which the next version is written.
        DirectoryInfo obstacle = Directory.CreateDirectory($"{Saved}.{Environment.ProcessId}.tmp");
        await run.Sample(12, isObserving: true);

        Assert.Equal(earlier, File.ReadAllBytes(Saved));
        Assert.Single(_log.Lines.Text.Split('\n'), line => line.Contains("cannot be saved", StringComparison.Ordinal));
        obstacle.Delete();
        await run.Sample(1, isObserving: true);
        Assert.Equal(Begin.AddSeconds(190), HistoryFile.Read(File.ReadAllBytes(Saved))!.Time);
    }

    private static IEnumerable<double?> Times(int count, double? value) => Enumerable.Repeat(value, count);

    private Run Start(DateTimeOffset at)
    {
        SteppedClock clock = new(at);
        HistoryKeeper keeper = new(_scratch.Folder, clock, _log);
        keeper.Restore();
        return new Run(keeper, clock);
    }

    private sealed record Run(HistoryKeeper Keeper, SteppedClock Clock) : IAsyncDisposable
    {
        public Uptime Uptime => Keeper.Of("A").Uptime;

        public async Task Sample(int count, bool isObserving, bool waitsForSaves = true)
        {
            for (int i = 0; i < count; i++)
            {
                Clock.Passing.Advance(StationHistory.Interval);
                Keeper.Add(Clock.GetUtcNow(), [new StationSample("A", isObserving, Rovers: 1, Bytes: 0)]);
                if (waitsForSaves)
                {
                    await Keeper.SettleAsync();
                }
            }
        }

        public ValueTask DisposeAsync() => Keeper.DisposeAsync();
    }
}
