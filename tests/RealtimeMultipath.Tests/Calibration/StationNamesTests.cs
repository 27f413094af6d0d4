using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation;
using Network = RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>A station is an antenna at a place, whatever its files are called.</summary>
[Trait("Speed", "Slow")]
public sealed class StationNamesTests : IDisposable
{
    private static readonly Ecef Barn = Site + new Horizon(Site).ToEcef(1000, 0, 0);

    private readonly Scratch _scratch = new();
    private readonly RunLog _log = new(_ => { }, _ => { });

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("roof.obs", "barn.obs", "BARN ROOF")]
    [InlineData("base1_2024-05-06.rtcm3", "base2_2024-05-06.rtcm3", "BASE1 BASE2")]
    [InlineData("roof/2024-05-06_07-08-00_GNSS-1.rtcm3", "barn/2024-05-06_07-08-00_GNSS-1.rtcm3", "BARN ROOF")]
    public void Files_that_share_a_name_but_not_a_place_stay_apart(string first, string second, string stations)
    {
        Catalog catalog = new([Write(first, Site), Write(second, Barn)], null, _log);

        Assert.Equal(stations, string.Join(' ', catalog.Stations));
        Assert.All([first, second, "1.0 km", "--name"], part => Assert.Contains(part, Assert.Single(_log.Warnings)));
    }

    [Fact]
    public void A_log_that_is_named_by_its_date_takes_the_rest_of_its_name_or_its_folder() => Assert.Equal(
        ["BARN", "GNSS-1"],
        new Catalog([Write("2024-05-06_07-08-00_GNSS-1.rtcm3", Site), Write("barn/2024-05-06.rtcm3", Barn)], null, _log).Stations);

    [Fact]
    public void A_name_that_the_user_gives_counts()
    {
        Catalog catalog = new([], [("Home", Write("a.obs", Site)), ("far", Write("b.obs", Barn))], [], null, _log);

        Assert.Equal(["FAR", "HOME"], catalog.Stations);
        Assert.Empty(_log.Warnings);
    }

    [Theory]
    [InlineData("joined.obs")]
    [InlineData("join_2024-05-06.rtcm3")]
    public void A_file_that_goes_on_at_another_site_is_split_and_reported(string name)
    {
        string path = _scratch.Write(name, [.. Content(name, Site, 60), .. Content(name, Barn, 20, Samples.Start.AddSeconds(1800))]);

        StationDay day = DayReader.Read(new Catalog([path], null, _log).Sources, _log).Single().Stations.Single();

        Assert.Equal(60, day.EpochCount);
        Assert.InRange(day.Setup.Position!.Value.DistanceTo(Site), 0, 0.001);
        Assert.Matches("20 epochs of .*join.* at another site, 1000 m away", Assert.Single(_log.Warnings));
    }

    [Fact]
    public void Two_receivers_that_state_one_name_and_one_place_are_refused_with_both_paths()
    {
        string header = Samples.Rinex(epochs: 0);
        _scratch.Write("a.obs", Samples.Rinex(epochs: 60));
        _scratch.Write("b.obs", header + Samples.Rinex(epochs: 60, position: Barn)[header.Length..]);

        Assert.Empty(DayReader.Read(new Catalog([_scratch.Folder], null, _log).Sources, _log).SelectMany(day => day.Stations));
        Assert.Matches("a.obs and .*b.obs share that name", Assert.Single(_log.Warnings));
    }

    [Fact]
    public void A_base_that_states_a_rough_position_is_warned_and_gets_a_map_that_applies_live()
    {
        Network.Scenario scenario = new(31)
        {
            Sites = [SimulatedStation.ExampleNetwork[0], Network.Site.Helper],
            Signals = Network.SignalSet.Demo,
            Hours = 6,
            HeaderErrorMetres = 45,
            WriteRtcm = false,
            WriteTruth = false,
        };
        new Network.NetworkSimulation(scenario, _scratch.Folder).Write(1, _ => { });

        Accuracy.Calibrated run = new([_scratch["rinex"], _scratch["helper"]], "DEMO", new() { Helpers = ["HELP"] }, _scratch["out"]);
        MultipathMap map = ParseMap(Written(run.Map!));

        Assert.Contains(run.Log.Warnings, warning => warning.StartsWith("DEMO states a position that is 4", StringComparison.Ordinal));
        Assert.InRange(map.Header.Position!.Value.DistanceTo(Site), 0, 8);
        Assert.Equal(45, map.Header.StatedPosition!.Value.DistanceTo(Site), 0.01);
        Assert.Equal(
            [Outcome.Corrected, Outcome.Corrected, Outcome.WrongPosition],
            new[] { map.Header.StatedPosition, map.Header.Position, Barn }.Select(position => MapFit.Judge(map, new(position))));
    }

    private static byte[] Content(string name, Ecef position, int epochs, GpsTime? start = null)
    {
        SimulatedStation station = new(position, new Roof(), seed: 1);
        return name.EndsWith(".obs", StringComparison.Ordinal)
            ? System.Text.Encoding.ASCII.GetBytes(Samples.Rinex(null, epochs, start, "0000", position))
            : Enumerable.Range(0, epochs).Select(epoch => station.NextEpoch((start ?? Samples.Start).AddSeconds(30 * epoch))).Joined();
    }

    private string Write(string name, Ecef position) => _scratch.Write(name, Content(name, position, 3));
}
