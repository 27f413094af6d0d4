using RealtimeMultipath.Calibration;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Accuracy;

/// <summary>Northumberland: MORP's map from four days, and NSLG as its rover on the fifth, 28 km away.</summary>
internal sealed class RealShiftScene
{
    /// <param name="data">The folder of that network.</param>
    public RealShiftScene(string data, string folder)
    {
        string[] fourDays = Array.FindAll(Directory.GetFiles(data), path => Path.GetFileName(path)[4..7] != "036");
        Map = new Calibrated(fourDays, "MORP", new CalibrationOptions { Stations = ["MORP"] }, Path.Combine(folder, "maps")).Map!;
        Day = new RtklibDay(Path.Combine(data, "nslg0360.14d.Z"), Path.Combine(data, "morp0360.14n.Z"), Map.Header.Position!.Value, folder);
        Raw = Day.Rewritten(Path.Combine(data, "morp0360.14d.Z"), null, "raw");
        Corrected = Day.Rewritten(Path.Combine(data, "morp0360.14d.Z"), Map, "corrected");
    }

    public MultipathMap Map { get; }

    public RtklibDay Day { get; }

    public string Raw { get; }

    public string Corrected { get; }
}

/// <summary>Simulated GPS days of DESS, with BITT as its rover on the last, 24 km away. That day also exists without multipath.</summary>
internal sealed class SimulatedShiftScene
{
    public static readonly string[] Far = ["HALW", "BITT", "LOBU"];

    private readonly CheckBaseline _network;
    private readonly int _days;

    /// <param name="days">How many there are to calibrate from.</param>
    public SimulatedShiftScene(Scene scene, int seed, int days, string folder)
    {
        Scenario scenario = CheckBaseline.ScenarioOf(scene, seed, [.. Far, .. CheckBaseline.Near]) with
        {
            Systems = [GnssSystem.Gps],
            WriteTruth = false,
            WriteRtcm = false,
        };
        _days = days;
        _network = new CheckBaseline(scenario, days, folder);

        string twinFolder = Path.Combine(folder, "twin");
        Scenario twin = scenario with { Sites = [scenario.Sites[0]], TraitsOf = (_, _) => new() { HasPhaseMultipath = false } };
        new NetworkSimulation(twin, twinFolder).WriteDay(days);

        string date = $"{NetworkSimulation.FirstDay.AddDays(days):yyyy-MM-dd}";
        string FileOf(string parent, string name, string extension) => Path.Combine(parent, "rinex", date, $"{name}_{date}.{extension}");
        Day = new RtklibDay(FileOf(folder, "BITT", "obs"), FileOf(folder, "BRDC", "nav"), scenario.Sites[0].Position, folder);
        Raw = FileOf(folder, "DESS", "obs");
        WithoutMultipath = FileOf(twinFolder, "DESS", "obs");
    }

    public RtklibDay Day { get; }

    public string Raw { get; }

    public string WithoutMultipath { get; }

    public MultipathMap MapAgainst(string[] neighbours) => _network.Calibrate(_days, neighbours).Map!;
}
