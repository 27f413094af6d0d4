using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>
/// Simulated scenes in which cleaning has little to gain and could do harm, with RTKLIB as the rover 1 km away. Right fixes may fall by
/// half a point at most, and wrong ones rise by as much. It fails if they do more.
/// </summary>
internal static class CleanHarm
{
    private static readonly GnssSystem[] ThreeSystems = [GnssSystem.Gps, GnssSystem.Galileo, GnssSystem.BeiDou];

    private static readonly Case[] Cases =
    [
        new("open sky", null),
        new("open sky, three systems", null, WithThreeSystems),
        new("open sky, 1 Hz", null, scenario => scenario with { IntervalSeconds = 1, Hours = 1 }),
        new("open sky, rover at 8 km", null, scenario => WithRoverAt(scenario, kilometres: 8)),
        new("roof", Scene.Mixed),
        new("diffracting edges", Scene.Edges),
        new("storm", null, Storm),
        new("storm, roof, rover at 4 km", Scene.Mixed, scenario => WithRoverAt(Storm(scenario), kilometres: 4)),
        new("storm with scintillation", null, scenario => WithTraits(Storm(scenario), (_, _, usual) => usual with { FadeDb = FlickerDb })),
        new("snow on the antenna", null, Snow),
        new("snow on antenna and roof", Scene.Mixed, scenario => Snow(scenario) with { SnowDays = [2] }),
        new("L1 alone", null, OneCarrier),
        new("L1 alone, roof, three systems", Scene.Mixed, scenario => WithThreeSystems(OneCarrier(scenario))),
        new("reports 10 dB less, roof", Scene.Mixed, scenario => AtBase(scenario, usual => usual with { StrengthOffsetDb = -10 })),
        new("clock jumps", null, scenario => AtBase(scenario, usual => usual with { ClockDrift = 6e-7 })),
        new("clock jumps in code alone", null, scenario =>
            AtBase(scenario, usual => usual with { ClockDrift = 6e-7, PhaseHidesClockJumps = true })),
        new("few satellites", null, FewSatellites),
        new("few satellites, foliage", Scene.Foliage, FewSatellites),
        new("forest", Scene.Forest),
        new("forest, three systems", Scene.Forest, WithThreeSystems),
    ];

    /// <param name="arguments">Seeds, and words of which a scene's name must hold one.</param>
    public static void Measure(string folder, string[] arguments)
    {
        string[] words = [.. arguments.Where(text => !int.TryParse(text, out _))];
        int[] seeds = [.. arguments.Except(words).Select(text => int.Parse(text, provider: null)).DefaultIfEmpty(11)];
        Console.WriteLine("Percent of all epochs that are fixed rightly / wrongly: in single epochs, and then continuously.");
        Console.WriteLine();
        Table.Head("Seed", "Scene", "Raw", "Clean, no map", "Held back", "Clean, with a map", "Held back", "Harm");
        foreach (int seed in seeds)
        {
            foreach ((int number, Case one) in Cases.Index())
            {
                if (words.Length == 0 || words.Any(word => one.Name.Contains(word, StringComparison.Ordinal)))
                {
                    // Each case has surroundings and weather of its own.
                    string own = Path.Combine(folder, "scene");
                    Judge(seed, one, new CleanScene(ScenarioOf(one, (100 * seed) + number), own));
                    Directory.Delete(own, recursive: true);
                }
            }
        }
    }

    private static void Judge(int seed, Case one, CleanScene scene)
    {
        RtklibFixes raw = scene.Raw();
        (RtklibFixes Fixes, double HeldShare) alone = scene.Clean(null);

        // An open sky leaves nothing to map.
        MultipathMap? map = one.Scene is null ? null : scene.Calibrate(hours: 12);
        (RtklibFixes Fixes, double HeldShare)? mapped = map is null ? null : scene.Clean(map);
        string harm = (alone.Fixes.IsWorseThan(raw), mapped?.Fixes.IsWorseThan(raw) == true) switch
        {
            (true, true) => "both",
            (true, false) => "without a map",
            (false, true) => "with a map",
            _ => "",
        };
        Table.Row(
            seed,
            one.Name,
            Words(raw),
            Words(alone.Fixes),
            $"{alone.HeldShare:0.0 %}",
            mapped is not null ? Words(mapped.Value.Fixes) : one.Scene is null ? "" : "no map is made",
            $"{mapped?.HeldShare:0.0 %}",
            harm);
        Environment.ExitCode = harm.Length > 0 ? 1 : Environment.ExitCode;
    }

    private static string Words(RtklibFixes fixes) => $"{Words(fixes.SingleEpochs)}; {Words(fixes.Continuous)}";

    private static string Words(FixRates rates) => $"{100 * rates.Right:0.0} / {100 * rates.Wrong:0.0}";

    private static Scenario ScenarioOf(Case one, int seed)
    {
        Site station = one.Scene is { } scene ? Site.PaperNetwork[0].In(scene, seed) : Site.PaperNetwork[0] with { Roof = new Roof() };
        Scenario usual = new(seed)
        {
            Sites = [station, Site.Check],
            Signals = SignalSet.F9P,
            Systems = [GnssSystem.Gps],
            IntervalSeconds = 15,
            Hours = 4,
            TraitsOf = (_, _) => new ReceiverTraits { HasCodeMultipath = true },
        };
        return one.Change?.Invoke(usual) ?? usual;
    }

    private static Scenario WithThreeSystems(Scenario scenario) => scenario with { Systems = ThreeSystems, IntervalSeconds = 30 };

    private static Scenario WithRoverAt(Scenario scenario, double kilometres) =>
        scenario with { Sites = [scenario.Sites[0], Site.Check with { EastKilometres = kilometres, NorthKilometres = 0 }] };

    private static Scenario OneCarrier(Scenario scenario) => scenario with { Signals = SignalSet.L1 };

    private static Scenario FewSatellites(Scenario scenario) => AtBase(scenario, usual => usual with { MaskDegrees = 27 });

    // Storms and snow come on the day of the test, so a map knows nothing of them.
    private static Scenario Storm(Scenario scenario) => scenario with { StormDays = [2] };

    private static Scenario Snow(Scenario scenario) => WithTraits(scenario, (site, day, usual) =>
        site == scenario.Sites[0] && day == 2 ? usual with { FadeDb = (_, second) => SnowDb(second) } : usual);

    // Wet snow takes 9 dB within five minutes of the first hour, and slides off at once in the fourth.
    private static double SnowDb(double second) => second < 3.2 * 3600 ? 9 * Math.Clamp((second - 2700) / 300, 0, 1) : 0;

    // Every third satellite fades by up to 10 dB within a minute, at all receivers alike.
    private static double FlickerDb(Satellite satellite, double second) =>
        satellite.Number % 3 == 0 ? 10 * Math.Pow(Math.Sin((second / 23) + satellite.Number) * Math.Sin(second / 61), 2) : 0;

    private static Scenario AtBase(Scenario scenario, Func<ReceiverTraits, ReceiverTraits> change) =>
        WithTraits(scenario, (site, _, usual) => site == scenario.Sites[0] ? change(usual) : usual);

    private static Scenario WithTraits(Scenario scenario, Func<Site, int, ReceiverTraits, ReceiverTraits> change) =>
        scenario with { TraitsOf = (site, day) => change(site, day, scenario.TraitsOf(site, day)) };

    /// <param name="Scene">Around the base; null for an open sky.</param>
    private sealed record Case(string Name, Scene? Scene, Func<Scenario, Scenario>? Change = null);
}
