using RealtimeMultipath.Trials;
using RealtimeMultipath.Trials.Fixes;
using RealtimeMultipath.Trials.Latency;

int[] numbers = [.. args.Skip(1).Select(text => int.TryParse(text, out int number) ? number : -1)];
int[] seeds = numbers.Length > 0 ? numbers : [11, 12, 13];
Action<string>? trial = (args.FirstOrDefault(), numbers) switch
{
    ("speed", [] or [>= 10]) => folder => Speed.Measure(folder, numbers.FirstOrDefault(10)),
    ("archive", []) => ArchiveSpeed.Measure,
    ("logs", []) => LogSpeed.Measure,
    ("real", []) => RealSites.Measure,
    ("reflectors", []) => ReflectorGains.Measure,
    ("fixes", []) => ForestFixes.Measure,
    ("fixes-served", []) => FixesThroughServe.Measure,
    ("open-sites", []) => OpenSites.Measure,
    ("quality", []) => StationChecks.Measure,
    ("gains", _) when seeds.Min() >= 0 => folder => SimulatedGains.OnPlanes(folder, seeds),
    ("irregular", _) when seeds.Min() >= 0 => folder => SimulatedGains.OnIrregularSites(folder, seeds),
    ("spots", _) when seeds.Min() >= 0 => folder => HelperSpots.Measure(folder, seeds),
    ("harm", _) when seeds.Min() >= 0 => folder => Harm.Measure(folder, seeds),
    ("clean-harm", _) => folder => CleanHarm.Measure(folder, args[1..]),
    ("shift", _) when seeds.Min() >= 0 => folder => CoordinateShifts.Simulated(folder, seeds),
    ("shift-real", []) => CoordinateShifts.OnRealRoof,
    ("watch", _) when seeds.Min() >= 0 => folder => Watching.Measure(folder, seeds),
    ("alone", _) when seeds.Min() >= 0 => folder => WatchingAlone.Simulated(folder, seeds),
    ("alone-real", []) => _ => WatchingAlone.Real(),
    ("relay", _) => folder => LatencyCommand.Run(folder, args[1..]),
    ("corrector", _) => _ => CorrectorTime.Measure(args[1..]),
    ("cleaner", _) => folder => CleanerTime.Measure(folder, args[1..]),
    ("allocation", []) => Allocation.Measure,
    ("start", [] or [> 0] or [> 0, > 0]) => folder =>
        Starting.Measure(folder, numbers.FirstOrDefault(5), numbers.Skip(1).FirstOrDefault(60)),
    ("soak", [] or [> 0] or [> 0, >= 10]) => folder => Soak.Measure(folder, numbers.FirstOrDefault(5), numbers.Skip(1).FirstOrDefault(20)),
    ("busy", [] or [> 0]) => folder => Busy.Measure(folder, numbers.FirstOrDefault(3)),
    _ => null,
};
if (trial is null)
{
    Console.Error.WriteLine(
        "Give a trial: relay [--help], corrector or cleaner [CAPTURE]..., start [ROUNDS [STATIONS]], soak [ROUNDS [SECONDS]], "
        + "busy [ROUNDS], allocation, speed [DAYS], archive, logs, real, reflectors, quality, alone-real, shift-real, "
        + "fixes, fixes-served, open-sites, clean-harm [SEED]... [WORD OF A SCENE]..., "
        + "or gains, irregular, spots, harm, shift, watch or alone with [SEED]...");
    return 2;
}

DirectoryInfo scratch = Directory.CreateTempSubdirectory("rtmultipath-");
try
{
    trial(scratch.FullName);
    return Environment.ExitCode;
}
finally
{
    scratch.Delete(recursive: true);
}
