using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Tests.Gnss;

public class StationMatcherTests
{
    // Things are separated by spaces, and a thing's or a station's names by slashes.
    [Theory]
    [InlineData("DESS MORP", "dess", "", "DESS")]
    [InlineData("DESS MORP", "DESS00DEU", "", "DESS")]
    [InlineData("DESS00DEU MORP00GBR", "DESS", "", "DESS00DEU")]
    [InlineData("DESS00DEU DESS01DEU", "DESS01DEU0", "", "DESS01DEU")]
    [InlineData("DESS00DEU0", "DESS", "", "DESS00DEU0")]
    [InlineData("DESS DESS00DEU DESS01DEU", "DESS", "", "DESS")]
    [InlineData("DESS00DEU DESS01DEU", "DESS/DESS01DEU", "", "DESS01DEU")]
    [InlineData("ROOF/DESSAU-2", "Dessau-2", "", "ROOF")]
    [InlineData("ROOF/DESS00DEU", "DESS", "", "ROOF")]
    [InlineData("MY_ROOF", "my roof", "", "MY_ROOF")]
    [InlineData("DESS00DEU", "DESS", "DESS00DEU", "DESS00DEU")]
    public void A_station_is_found_under_another_form_of_its_name(string things, string station, string others, string expected)
    {
        NameMatch match = Find(things, station, others);

        Assert.Equal(expected, match.Found);
        Assert.False(match.IsAmbiguous);
    }

    [Theory]
    [InlineData("DESS00DEU", "DESS01DEU")]
    [InlineData("DESS00DEU", "DESS00AUT")]
    [InlineData("DESS00DEU", "DESS/DESS01DEU")]
    [InlineData("DESS", "DESSAU")]
    [InlineData("DESS", "DESSAU-22")]
    [InlineData("DESS_CLEAN", "DESS")]
    public void Four_shared_letters_do_not_make_a_match(string things, string station)
    {
        NameMatch match = Find(things, station, "");

        Assert.Null(match.Found);
        Assert.False(match.IsAmbiguous);
    }

    [Theory]
    [InlineData("DESS00DEU DESS01DEU", "DESS", "", "DESS00DEU DESS01DEU")]
    [InlineData("DESS", "DESS00DEU", "DESS01DEU", "DESS00DEU DESS01DEU")]
    [InlineData("DESS00DEU", "DESS", "DESS01DEU", "DESS00DEU DESS01DEU")]
    [InlineData("DESS/DESS00DEU", "DESS01DEU", "", "DESS00DEU DESS01DEU")]
    [InlineData("DESS00DEU0 DESS00DEU1", "DESS00DEU", "", "DESS00DEU0 DESS00DEU1")]
    [InlineData("ROOF DESSAU-2", "ROOF/DESSAU-2", "", "DESSAU-2 ROOF")]
    [InlineData("DESS dess", "DESS", "", "DESS dess")]
    public void A_match_in_doubt_is_refused_and_names_the_rivals(string things, string station, string others, string rivals)
    {
        NameMatch match = Find(things, station, others);

        Assert.Null(match.Found);
        Assert.Equal(rivals.Split(' '), match.Rivals);
    }

    [Fact]
    public void A_folder_gives_the_whole_map_before_its_csv_and_nothing_that_is_no_map()
    {
        using Scratch scratch = new();
        string[] files =
            ["DESS00DEU.map", "DESS00DEU.map.csv", "MORP.map.csv", "NSLG.map.tmp", ".NSLG.map", "AB1200DEU.map", "AB1201DEU.map"];
        foreach (string file in files)
        {
            File.WriteAllText(scratch[file], "");
        }

        MapDirectory maps = new(scratch.Folder, ["DESS", "MORP00GBR", "NSLG", "AB12"]);

        Assert.Equal(new FoundMap(scratch["DESS00DEU.map"], null), maps.Find(["DESS"]));
        Assert.Equal(new FoundMap(scratch["MORP.map.csv"], null), maps.Find(["MORP00GBR"]));
        Assert.Equal(default, maps.Find(["NSLG"]));
        Assert.EndsWith("fits AB1200DEU and AB1201DEU.", maps.Find(["AB12"]).Doubt ?? "");
    }

    private static NameMatch Find(string things, string station, string others)
    {
        IEnumerable<NamedThing> named = things.Split(' ').Select(thing => thing.Split('/')).Select(all => new NamedThing(all[0], all[1..]));
        string[] names = station.Split('/');
        return new StationMatcher(named, [.. names, .. others.Split(' ')]).Find(names);
    }
}
