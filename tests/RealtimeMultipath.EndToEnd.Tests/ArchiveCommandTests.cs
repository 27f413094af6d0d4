using System.Text;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary><c>correct FOLDER</c> on real archives, checked by outside programs.</summary>
public sealed class ArchiveCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Northumberland_keeps_its_names_and_forms_and_has_the_values_of_a_file_corrected_alone()
    {
        string folder = Northumberland.Folder;
        Outside.Program("gzip");
        string map = WriteMaps("MORP", "NSLG");

        string summary = await Product.Output("correct", folder, "-o", _scratch["out"], "--maps", _scratch["maps"]);
        string[] orbits = [.. Directory.GetFiles(folder).Where(path => path[^3] is 'n' or 'g').SelectMany(path => new[] { "--nav", path })];
        await Product.Output(["correct", Path.Combine(folder, "nslg0340.14d.Z"), "-o", _scratch["alone.obs"], "--map", map, .. orbits]);

        Assert.Contains("26 files: 10 corrected, 0 unchanged, 0 failed, and 16 without observations copied.", summary);
        Assert.Equal(NamesIn(folder), NamesIn(_scratch["out"]));
        Assert.All(NamesIn(folder), name =>
            Assert.Equal(File.ReadAllBytes(Path.Combine(folder, name))[..3], File.ReadAllBytes(_scratch[$"out/{name}"])[..3]));
        string unpacked = await Child.Run("gzip", ["-dc", _scratch["out/nslg0340.14d.Z"]]);
        using FileStream alone = File.OpenRead(_scratch["alone.obs"]);
        Assert.Equal(Encoding.Latin1.GetString(HatanakaCopies.Pack(alone)), unpacked);
    }

    [Fact]
    public async Task SP3_orbits_give_the_corrections_of_broadcast_ones()
    {
        string folder = Outside.Data("networks/netherlands-2021");
        string observations = Outside.Data("rinex/navsolutions_MPL/delf0010.21d");
        string map = WriteMaps("DELF");
        Task Correct(string orbits, string output) =>
            Product.Output("correct", observations, "-o", _scratch[output], "--map", map, "--nav", Path.Combine(folder, orbits));

        await Correct("igs21385.sp3", "precise.obs");
        await Correct("brdc0010.21n", "broadcast.obs");

        // Now and then a value rounds the other way, by a thousandth of a cycle.
        double[] broadcast = ValuesOf(_scratch["broadcast.obs"]);
        Assert.InRange(broadcast.Zip(ValuesOf(observations)).Count(pair => pair.First != pair.Second), 2000, int.MaxValue);
        Assert.All(broadcast.Zip(ValuesOf(_scratch["precise.obs"])), pair => Assert.Equal(pair.First, pair.Second, 0.0011));
    }

    [Fact]
    public async Task A_killed_run_is_resumed_to_the_same_tree()
    {
        WriteMaps("MORP");
        string[] call = ["correct", Northumberland.Folder, "--maps", _scratch["maps"], "-o"];
        using (Child killed = Product.Start([.. call, _scratch["resumed"]], ("DOTNET_PROCESSOR_COUNT", "1")))
        {
            await killed.Errors.Says(@"\[1/10\]");
            await killed.Signal("KILL");
        }

        string summary = await Product.Output([.. call, _scratch["resumed"]]);
        await Product.Output([.. call, _scratch["whole"]]);

        Assert.Contains("An earlier run had done", summary);
        Assert.Equal(NamesIn(_scratch["whole"]), NamesIn(_scratch["resumed"]));
        Assert.All(NamesIn(_scratch["whole"]), name =>
            Assert.True(File.ReadAllBytes(_scratch[$"whole/{name}"]).SequenceEqual(File.ReadAllBytes(_scratch[$"resumed/{name}"]))));
    }

    [Theory]
    [InlineData("'--maps' is required")]
    [InlineData("--map is for one file", "--map", "a.map")]
    [InlineData("--position is for one file", "--clean", "--position", "3855192,836041,4995249")]
    public async Task A_wrong_call_says_what_to_give(string complaint, params string[] flags)
    {
        using Child call = await Product.Run(["correct", _scratch.Folder, "-o", _scratch.Folder + "-out", .. flags]);

        Assert.Equal(2, call.ExitCode);
        Assert.Contains(complaint, call.Errors.Text);
    }

    private static string[] NamesIn(string folder) =>
        [.. Directory.GetFiles(folder).Select(path => Path.GetFileName(path)).Where(name => name != ".rtmultipath-correct.jsonl").Order()];

    private static double[] ValuesOf(string path)
    {
        using Stream content = Decompression.Open(path);
        Rinex.Observations.ObservationReader reader = new(content, path);
        List<double> values = [];
        while (reader.Read())
        {
            for (int i = 0; i < reader.Record.SatelliteCount; i++)
            {
                values.AddRange(reader.Record.ValuesAt(i).ToArray().Select(value => value.Value));
            }
        }

        return [.. values];
    }

    /// <returns>The last station's map.</returns>
    private string WriteMaps(params string[] stations)
    {
        byte[] map = File.ReadAllBytes(SlopedMap.Write(_scratch));
        return Array.ConvertAll(stations, station => _scratch.Write($"maps/{station}.map.csv", map))[^1];
    }
}
