using System.Diagnostics;
using System.Globalization;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Accuracy;

/// <summary>RTKLIB's fixes on one stream, with each epoch by itself and with its ambiguities carried on.</summary>
internal sealed record RtklibFixes(FixRates SingleEpochs, FixRates Continuous)
{
    private const double ToleratedShare = 0.005;

    /// <summary>Right fixes fall, or wrong ones rise, by more than half a point.</summary>
    public bool IsWorseThan(RtklibFixes raw) => IsWorse(SingleEpochs, raw.SingleEpochs) || IsWorse(Continuous, raw.Continuous);

    private static bool IsWorse(FixRates own, FixRates raw) =>
        raw.Right - own.Right > ToleratedShare + 1e-9 || own.Wrong - raw.Wrong > ToleratedShare + 1e-9;
}

/// <summary>
/// The second day of a simulated base and rover, on which RTKLIB's rnx2rtkp judges the raw and the clean stream. The first day, with a
/// helper in the rover's stead, can give a map.
/// </summary>
internal sealed class CleanScene
{
    private const double RightMetres = 0.1;

    private readonly Scenario _scenario;
    private readonly string _folder;

    /// <param name="scenario">Its sites are the base and the rover.</param>
    public CleanScene(Scenario scenario, string folder)
    {
        _scenario = scenario with { WriteRtcm = false, WriteTruth = false };
        _folder = folder;
        Files = Simulate(_scenario, day: 1);
    }

    /// <summary>Of the second day.</summary>
    public string[] Files { get; }

    private Site Base => _scenario.Sites[0];

    private Site Rover => _scenario.Sites[1];

    /// <param name="hours">How long the helper runs.</param>
    /// <returns>Null if calibration proves none.</returns>
    public MultipathMap? Calibrate(int hours)
    {
        Scenario first = _scenario with { Sites = [Base, Site.Helper], IntervalSeconds = 30, Hours = hours };
        Catalog catalog = new(Simulate(first, day: 0), null, Gains.Quiet);
        CalibrationOptions options = new() { Stations = [Base.Name], Helpers = [Site.Helper.Name] };
        return Calibrator.Calibrate(catalog, options, Path.Combine(_folder, "maps"), Gains.Quiet, saveMaps: false)
            .Single(outcome => outcome.Station.Name == Base.Name).Map;
    }

    public RtklibFixes Raw() => Solve(FileOf(Base.Name));

    /// <returns>Also the share of the base's signals that were held back.</returns>
    public (RtklibFixes Fixes, double HeldShare) Clean(MultipathMap? map)
    {
        OrbitStore orbits = new();
        NavigationFile.Read(FileOf("BRDC")).Ephemerides.ToList().ForEach(orbit => orbits.Add(orbit));
        RinexCleaner cleaner = new(orbits, map, map is null ? null : Base.Name, position: null);
        string path = Path.Combine(_folder, "clean.obs");
        using (FileStream raw = File.OpenRead(FileOf(Base.Name)), clean = File.Create(path))
        {
            cleaner.Run(new ObservationReader(raw, raw.Name), clean);
        }

        return (Solve(path), (double)cleaner.Counts.Held / (cleaner.Counts.Kept + cleaner.Counts.Held));
    }

    private string[] Simulate(Scenario scenario, int day)
    {
        string folder = Path.Combine(_folder, $"day{day}");
        new NetworkSimulation(scenario, folder).WriteDay(day);
        return Directory.GetFiles(folder, "*", SearchOption.AllDirectories);
    }

    private string FileOf(string name) => Files.Single(path => Path.GetFileName(path).StartsWith(name, StringComparison.Ordinal));

    private RtklibFixes Solve(string basePath) => new(Solve(basePath, "instantaneous"), Solve(basePath, "continuous"));

    private FixRates Solve(string basePath, string mode)
    {
        int systems = _scenario.Systems.Sum(system => system switch
        {
            GnssSystem.Gps => 1,
            GnssSystem.Galileo => 8,
            GnssSystem.BeiDou => 32,
            _ => 0,
        });
        string settings = Path.Combine(_folder, "rtklib.conf");
        File.WriteAllLines(settings,
        [
            "pos1-posmode=kinematic", "pos1-frequency=l1+2", "pos1-elmask=15", "pos1-tropopt=saas", "pos1-ionoopt=brdc",
            $"pos1-navsys={systems}", "pos2-niter=2", $"pos2-armode={mode}",
        ]);
        string[] arguments =
            ["-k", settings, "-e", "-r", .. Base.Position.ToString().Split(' '), FileOf(Rover.Name), basePath, FileOf("BRDC")];
        using Process process =
            Process.Start(new ProcessStartInfo("rnx2rtkp", arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        process.BeginErrorReadLine();
        string[][] solutions =
        [
            .. process.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Where(line => line[0] != '%').Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)),
        ];
        process.WaitForExit();
        if (solutions.Length == 0)
        {
            throw new InvalidOperationException($"rnx2rtkp gave no position for {basePath}.");
        }

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        double[] errorsMetres =
        [
            .. solutions.Where(fields => fields[5] == "1")
                .Select(fields => new Ecef(Number(fields[2]), Number(fields[3]), Number(fields[4])).DistanceTo(Rover.Position)),
        ];
        return new FixRates(
            (double)errorsMetres.Count(metres => metres <= RightMetres) / _scenario.Epochs,
            (double)errorsMetres.Count(metres => metres > RightMetres) / _scenario.Epochs);
    }
}
