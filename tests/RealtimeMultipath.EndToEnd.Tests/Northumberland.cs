namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The real pair MORP and NSLG.</summary>
internal static class Northumberland
{
    private static readonly Lazy<Task<string>> Calibrated = new(async () =>
    {
        using Scratch maps = new();
        await Product.Output(["calibrate", .. Days("032", "033", "034", "035"), "--station", "MORP", "-o", maps.Folder]);
        return File.ReadAllText(maps["MORP.map.csv"]);
    });

    public static string Folder => Outside.Data("networks/northumberland-2014");

    /// <summary>The files of some days of the year, and the antennas.</summary>
    public static string[] Days(params string[] days) => Array.FindAll(
        Directory.GetFiles(Folder), path => path.EndsWith(".atx", StringComparison.Ordinal) || days.Contains(Path.GetFileName(path)[4..7]));

    /// <summary>Writes MORP's map of the first four days, which is made once for all tests.</summary>
    public static async Task<string> WriteMap(Scratch scratch) => scratch.Write("maps/MORP.map.csv", await Calibrated.Value);

    /// <summary>Calibrates NSLG on two days, into the folder "out".</summary>
    /// <returns>The station's entry for a configuration, with that map.</returns>
    public static async Task<string> CalibratedStation(Scratch scratch)
    {
        await Product.Output(["calibrate", .. Days("032", "033"), "--station", "NSLG", "--method", "paper", "-o", scratch["out"]]);
        return """{ "Mount": "NSLG", "SourcePassword": "pw", "Map": "out/NSLG.map" }""";
    }
}
