using System.Text.RegularExpressions;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Tools.FirstSetup;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary><c>init --source --neighbours</c>. The clock stands still, so only what a stream sends can end a call.</summary>
public sealed class BaseSetupTests : IAsyncDisposable
{
    private static readonly Ecef Home = East(0);

    private readonly Scratch _scratch = new();
    private readonly PublicCaster _caster = new();
    private readonly TestClock _clock = new();
    private readonly List<string> _warnings = [];

    private string Warnings => string.Join('\n', _warnings);

    public async ValueTask DisposeAsync()
    {
        await _caster.DisposeAsync();
        _scratch.Dispose();
    }

    [Fact]
    public async Task The_nearest_real_stations_are_chosen_and_each_is_called_once()
    {
        Add("HOME", 0);
        Add("HOME_MSM4", 0.002);
        Add("VRS_3", 1);
        Add("CHEAP", 5, entry => entry with { Carrier = 1 });
        Add("DGPS", 6, entry => entry with { Carrier = 0, Messages = "1(1),3(10)" });
        Add("WANTS_GGA", 12, entry => entry with { NeedsPosition = true, Carrier = 0, Messages = "1074" });
        Add("MIDDLE", 20);
        Add("MIDDLE_TOO", 20);
        _caster.Add("MISLISTED", PublicCaster.EntryAt(East(22)), Greeting(East(400)));
        Add("OUTER", 40);
        Add("SPARE", 60);
        Add("ABROAD", 200);
        await _caster.Start(Record("GONE", 15), Record("NET", 2, "1;1"));

        (ServiceSettings settings, string summary) = await Init(count: 3);

        Assert.Equal("HOME:Base WANTS_GGA:Neighbour MIDDLE:Neighbour OUTER:Neighbour", Roles(settings));
        Assert.Equal(["HOME", "HOME_MSM4", "MIDDLE", "MIDDLE_TOO", "MISLISTED", "OUTER", "WANTS_GGA"], _caster.Calls.Order());
        Assert.All(settings.Stations, station => Assert.Equal(new("me@example.org", "p%w"), station.Source!.Login));
        Assert.True(settings is { Calibration.AssumeCleanNeighbour: false, Recording: not null, OrbitStreams: [] });
        Assert.Equal(["HOME", "HOME_RAW", "HOME_CLEAN"], settings.MountNames);
        Assert.Empty(_warnings);
        Assert.All(
            [
                @"MIDDLE +20\.[01] km", "own base: HOME, HOME_MSM4\n", "virtual: VRS_3, NET\n", "one frequency: CHEAP\n",
                "no phases: DGPS\n", "too far: ABROAD, MISLISTED\n", "no answer: GONE\n", "first map on 2026-11-05 at 12:00 UTC",
                "neighbours at 24 to 54 km", "Orbits come with these streams",
            ],
            pattern => Assert.Matches(pattern, summary));

        // Epochs of 30 s must not trip the timeout, and what is commented out must be valid.
        Assert.Equal(90, settings.Stations[0].NoDataTimeout.TotalSeconds);
        string all = Regex.Replace(File.ReadAllText(_scratch["c.json"]), """// (?=["{])""", "");
        Assert.Equal(StationRole.Helper, SettingsFile.Read(_scratch.Write("all.json", all)).Stations[^1].Role);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Orbits_come_from_the_caster_or_their_lack_is_named(bool hasStream)
    {
        static byte[] Without(byte[] stream, bool orbits) =>
            NaiveRtcm3.Without(stream, frame => EphemerisReader.IsEphemeris(frame.Type) == orbits);
        _caster.Add("HOME", PublicCaster.EntryAt(Home), Without(Greeting(Home), orbits: true));
        _caster.Add("ONLY", PublicCaster.EntryAt(East(80)), Without(Greeting(East(80)), orbits: true));
        _caster.Add("EPH", new StreamEntry { Messages = hasStream ? "1019,1020,1042,1046" : "1060" }, Without(Greeting(Home), false));
        await _caster.Start();

        (ServiceSettings settings, string summary) = await Init();

        Assert.Equal(hasStream ? ["EPH"] : [], settings.OrbitStreams.Select(stream => stream.Mount));
        Assert.Equal(!hasStream, Warnings.Contains("no stream was seen to bring the orbits of GPS"));
        Assert.True(settings.Calibration!.AssumeCleanNeighbour);
        Assert.Contains("ONLY is the only neighbour", Warnings);
        Assert.Contains("No gain has been measured", summary);
    }

    [Fact]
    public async Task A_caster_that_refuses_is_not_called_again_and_again()
    {
        Add("HOME", 0);
        await _caster.Start([Record("SAME", 0.3), .. Enumerable.Range(1, 9).Select(place => Record($"N{place}", 10 * place))]);

        (ServiceSettings settings, string summary) = await Init(count: 2);

        Assert.Equal("HOME:Base N1:Neighbour N2:Neighbour", Roles(settings));
        Assert.Matches("^N1: taken on the sourcetable's word alone, since .*\nN2: taken on the sourcetable's word alone.$", Warnings);
        Assert.Contains("perhaps your own base: SAME", summary);
    }

    [Fact]
    public async Task Without_a_neighbour_in_reach_a_helper_is_advised_and_can_be_set_up()
    {
        Add("HOME", 0);
        Add("ABROAD", 151);
        await _caster.Start();

        string message = (await Assert.ThrowsAsync<InputException>(() => Init())).Message;
        Assert.Matches("no usable station within 150 km .*too far: ABROAD.* Leave out --neighbours", message);

        Assert.Contains("A station alone cannot be mapped", await Product.Output("init", _scratch["c.json"], "--source", HomeUrl));
        Assert.Equal("HOME:Base", Roles(SettingsFile.Read(_scratch["c.json"])));
    }

    [Fact]
    public async Task A_base_that_states_no_position_needs_one_given()
    {
        using Switchboard receiver = new();
        BaseRequest request = new(SourceAddress.Parse($"tcp://127.0.0.1:{receiver.Port}"), null);
        async Task<string> Run(Ecef? position)
        {
            Task<(string Text, IReadOnlyList<string>)> setup =
                new BaseSetup(request with { Position = position }, _clock, _ => { }, _warnings.Add).RunAsync();
            using Peer peer = await receiver.Answer();
            await peer.Say(NaiveRtcm3.Without(Greeting(Home), frame => frame.Type == 1005));
            peer.HangUp();
            return (await setup).Text;
        }

        Assert.Contains("turn on message 1005, or give --position", (await Assert.ThrowsAsync<InputException>(() => Run(null))).Message);
        StationSettings station = SettingsFile.Read(_scratch.Write("c.json", await Run(Home))).Stations[0];
        Assert.Equal(0, station.Corrector.Assumed.Position!.Value.DistanceTo(Home), 0.001);
    }

    [Theory]
    [InlineData("sourcetable_bkg_early_example.txt", 33.68, -117.85, "SACY0 SBCC0 WHYT0 MJPK0 CAT20 SCMS0 FVPK0 OEOC0 TRAK0 SIO50")]
    [InlineData("sourcetable_bkg_early_example.txt", 50.0, 8.5, "FFMJ1 BOCH0")]
    [InlineData("sourcetable_bkg_early_example.txt", 46.9, 7.5, "")]
    [InlineData("sourcetable_products.igs-ip.net.txt", 50.1, 8.7, "")]
    public void Real_sourcetables_leave_only_stations_with_two_carriers(string file, double latitude, double longitude, string usable)
    {
        Ecef station = new Geodetic(latitude, longitude, 100).ToEcef();
        Listing[] table =
        [
            .. Sourcetable.Parse(Outside.Bytes($"other/{file}")).Where(record => record[0] == "STR")
                .Select(record => Listing.Of(ListedMount.Of(record), station)),
        ];

        Assert.Equal(
            usable.Split(' ', StringSplitOptions.RemoveEmptyEntries).Order(),
            table.Where(listing => listing.WhyUseless is null).Select(listing => listing.Stream.Mount).Order());
        Assert.Equal(file.Contains("products"), table.Any(listing => listing.Orbits.Contains(GnssSystem.Galileo) && !listing.ListsPhases));
    }

    [Theory]
    [InlineData("A station alone cannot be mapped")]
    [InlineData("shows the multipath of each carrier", 100.0, 80_000.0)]
    [InlineData("Only one of yours is within that range", 30_000.0, 80_000.0)]
    [InlineData("No gain has been measured", 60_000.0, 80_000.0)]
    public void What_a_base_is_told_to_expect_depends_on_its_neighbours(string expected, params double[] distancesMetres)
    {
        Assert.Contains(expected, string.Concat(GainForecast.Of(distancesMetres, _clock.GetUtcNow())));
    }

    private string HomeUrl => $"{_caster.Url}/HOME";

    private static Ecef East(double kilometres) => new Site("", kilometres, 0, 110, new Roof()).Position;

    private static string Roles(ServiceSettings settings) => string.Join(' ', settings.Stations.Select(one => $"{one.Mount}:{one.Role}"));

    private static string Record(string mount, double kilometres, string marks = "0;0") => FormattableString.Invariant(
        $"STR;{mount};x;RTCM 3.2;;2;GPS;N;DEU;51.84;{Geodetic.From(East(kilometres)).LongitudeDegrees:0.00};{marks};x;none;B;N;0;");

    private byte[] Greeting(Ecef position)
    {
        SimulatedStation station = new(position, new Roof(), seed: 1);
        GpsTime now = GpsTime.FromUtc(_clock.GetUtcNow());
        return [.. station.NextEpoch(now), .. station.NextEpoch(now.AddSeconds(30))];
    }

    private void Add(string mount, double kilometres, Func<StreamEntry, StreamEntry>? change = null) =>
        _caster.Add(mount, (change ?? (entry => entry))(PublicCaster.EntryAt(East(kilometres))), Greeting(East(kilometres)));

    private async Task<(ServiceSettings, string Summary)> Init(int count = 4)
    {
        var source = SourceAddress.Parse(HomeUrl);
        (string text, IReadOnlyList<string> summary) = await new BaseSetup(
            new BaseRequest(source, source with { Mount = "" }) { Count = count }, _clock, _ => { }, _warnings.Add).RunAsync();
        return (SettingsFile.Read(_scratch.Write("c.json", text)), string.Join('\n', summary));
    }
}
