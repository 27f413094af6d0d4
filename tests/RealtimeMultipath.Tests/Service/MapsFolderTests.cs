using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Tests.Service;

public sealed class MapsFolderTests : ServiceRig
{
    private const string Folder = """ "Maps": "maps/", """;

    private string? MapInUse => Path.GetFileName(Service.Status[0].Map?.Path);

    [Fact]
    public void A_station_takes_the_map_of_its_name_or_alias_unless_it_names_one()
    {
        WriteMaps("DESS00DEU", "MORP", "DESSAU-2", "OWN", "STRAY", "NEXT");
        string[] stations =
        [
            Station("DESS"), Station("MORP00GBR0"), Station("ROOF", """ "Aliases": "Dessau-2" """), Station("OWN", """ "Map": "x.map" """),
            Station("NONE"), Station("NEXT", """ "Role": "neighbour" """),
        ];

        ServiceSettings settings = SettingsFile.Read(Configure(string.Join(',', stations), rest: Folder));

        Assert.Equal(
            ["DESS00DEU.map.csv", "MORP.map.csv", "DESSAU-2.map.csv", "x.map", null, null],
            settings.Stations.Select(station => Path.GetFileName(station.MapPath)));
        Assert.Contains("no station takes the maps of NEXT, OWN, STRAY.", Assert.Single(settings.FolderWarnings));
    }

    [Theory]
    [InlineData("DESS", "DESS00DEU DESS01DEU", "DESS: its map in .* is in doubt, since the name fits DESS00DEU and DESS01DEU")]
    [InlineData("DESS00DEU DESS01DEU", "DESS", "DESS00DEU: its map in .* is in doubt(.|\n)*DESS01DEU: its map")]
    [InlineData("DESS00DEU DESS", "DESS", "DESS00DEU: .* bears the name of the station DESS")]
    public void A_map_in_doubt_is_refused_and_named_and_fails_a_check(string mounts, string maps, string problem)
    {
        WriteMaps(maps.Split(' '));
        ServiceSettings settings = SettingsFile.Read(Configure(string.Join(',', mounts.Split(' ').Select(Station)), rest: Folder));

        Assert.Null(settings.Stations[0].MapPath);
        Assert.Matches(problem, Assert.Throws<InputException>(() => RelayService.Check(settings, Clock, Log, _ => { })).Message);
    }

    [Theory]
    [InlineData(""" "Aliases": ["X", "b"] """, "'b' is also a name of the station B")]
    [InlineData(""" "Aliases": "X, Y" """, "is not one name")]
    [InlineData(""" "TrialMap": "a.map" """, "needs a TrialMount")]
    [InlineData(""" "TrialMount": "B" """, "already in use")]
    public void Names_that_cannot_work_are_refused(string keys, string problem)
    {
        string path = Configure($"{Station("A", keys)}, {Station("B")}");

        Assert.Contains(problem, Assert.Throws<InputException>(() => SettingsFile.Read(path)).Message);
    }

    [Fact]
    public async Task Maps_that_come_change_and_go_are_followed_while_serving()
    {
        await Start(Station("DESS"), rest: Folder);
        Assert.Contains("there is no such folder of maps", Log.Lines.Text);

        WriteMaps("DESS00DEU");
        await Service.SettleAsync();
        Assert.Equal("DESS00DEU.map.csv", MapInUse);
        string first = Service.Status[0].Map!.Sha256;

        Scratch.Write("maps/DESS00DEU.map.csv", MapText(-13.5));
        await Service.SettleAsync();
        Assert.NotEqual(first, Service.Status[0].Map!.Sha256);

        WriteMaps("DESS01DEU");
        await Service.SettleAsync();
        Assert.Null(MapInUse);
        Assert.Matches("Error DESS: its map .* is in doubt", Log.Lines.Text);

        File.Delete(Scratch["maps/DESS00DEU.map.csv"]);
        await Service.SettleAsync();
        Assert.Equal("DESS01DEU.map.csv", MapInUse);

        File.Delete(Scratch["maps/DESS01DEU.map.csv"]);
        await Service.SettleAsync();
        Assert.Null(MapInUse);
    }

    [Fact]
    public async Task A_folder_that_goes_away_takes_no_map_out()
    {
        WriteMaps("DESS");
        await Start(Station("DESS"), rest: Folder);

        Directory.Move(Scratch["maps"], Scratch["away"]);
        await Service.SettleAsync();

        Assert.Equal("DESS.map.csv", MapInUse);
        Assert.Contains("The map that was read before stays in use", Log.Lines.Text);
    }

    [Fact]
    public async Task A_new_map_does_not_wait_for_a_broken_configuration_to_be_mended()
    {
        Directory.CreateDirectory(Scratch["maps"]);
        await Start(Station("DESS"), rest: Folder);

        Scratch.Write("config.json", "{ broken");
        WriteMaps("DESS");
        await Service.SettleAsync();

        Assert.Equal("DESS.map.csv", MapInUse);
    }

    private static string Station(string mount) => Station(mount, "");

    private static string Station(string mount, string keys) => $$"""{ "Mount": "{{mount}}", "SourcePassword": "pw", {{keys}} }""";

    private void WriteMaps(params string[] names)
    {
        foreach (string name in names)
        {
            Scratch.Write($"maps/{name}.map.csv", MapText(10));
        }
    }
}
