using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Three simulated days, written once for all tests. TEST_SEED picks others.</summary>
public sealed class SimulatedNetwork : IAsyncLifetime
{
    public const string FirstDay = "2024-05-06";
    public const string SecondDay = "2024-05-07";
    public const string LastDay = "2024-05-08";

    private readonly Scratch _scratch = new();
    private Task<string>? _maps;

    /// <summary>The folder of the default method's map of DESS, from two neighbours and all days but the last.</summary>
    public Task<string> Maps => _maps ??= Calibrate();

    public string this[string name] => _scratch[name];

    public Ecef PositionOf(string station) =>
        File.ReadLines(this["truth/coordinates.csv"])
            .Select(line => line.Split(','))
            .Single(row => row[0] == station)[1..]
            .Select(Rtklib.Number)
            .ToArray()
            is var xyz
            ? new Ecef(xyz[0], xyz[1], xyz[2])
            : default;

    public string Observations(string station, string day) => this[$"{(station == "CHEK" ? "check" : "rinex")}/{day}/{station}_{day}.obs"];

    public string Orbits(string day) => this[$"rinex/{day}/BRDC_{day}.nav"];

    public async ValueTask InitializeAsync() =>
        await Product.Output(
            "simulate",
            "-o",
            _scratch.Folder,
            "--days",
            "3",
            "--scene",
            "planes",
            "--seed",
            Environment.GetEnvironmentVariable("TEST_SEED") ?? "11");

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return default;
    }

    private async Task<string> Calibrate()
    {
        string[] FilesOf(string day) => [Observations("DESS", day), Observations("BITT", day), Observations("LOBU", day), Orbits(day)];
        await Product.Output(["calibrate", .. FilesOf(FirstDay), .. FilesOf(SecondDay), "--station", "DESS", "-o", this["maps"]]);
        return this["maps"];
    }
}
