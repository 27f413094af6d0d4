using RealtimeMultipath.Cli.Bench.Relays;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Trials;

/// <summary>The benchmark's generated maps, as the trials need them.</summary>
internal static class TrialMaps
{
    /// <summary>The folder that <c>TRIAL_MAPS</c> names, where maps stay from run to run; or else the trial's own.</summary>
    public static string Folder(string scratch) =>
        Directory.CreateDirectory(Environment.GetEnvironmentVariable("TRIAL_MAPS") is { Length: > 0 } kept ? kept : scratch).FullName;

    /// <inheritdoc cref="RandomMaps.Write"/>
    public static string[] Write(string scratch, int stations, double cellDegrees) =>
        RandomMaps.Write(Folder(scratch), stations, cellDegrees);

    /// <summary>The same maps in format 2, with code and trust layers, so that a clean mount has those to look up too.</summary>
    public static string[] WriteLayered(string scratch, int stations, double cellDegrees)
    {
        const int StepDegrees = 5;
        Random random = new(1);
        SkyField Field(float least, float most) => new(
            StepDegrees,
            [.. Enumerable.Range(0, 360 / StepDegrees * (90 / StepDegrees)).Select(_ => float.Lerp(least, most, random.NextSingle()))]);

        // The attributes cover the usual modulations. A layer serves all signals of its modulation.
        SignalName[] signals =
        [
            .. from system in Enum.GetValues<GnssSystem>()
               where Bands.PairOf(system) is not null
               from band in "125678".Select(digit => Bands.FromRinexDigit(system, digit)).OfType<Band>().Distinct()
               from attribute in "CPXI"
               select new SignalName(system, band, attribute),
        ];
        MapLayers layers = new(
            [],
            [.. signals.Select(signal => new CodeLayer(signal, Field(-0.2f, 0.2f)))],
            [.. Bands.All.Select(band => new TrustLayer(band, Field(1, 4), OnTrackShare: 0.5f))]);
        return Array.ConvertAll(Write(scratch, stations, cellDegrees), plain =>
        {
            string path = Path.ChangeExtension(plain, null);
            if (!File.Exists(path))
            {
                MultipathMap phases = MapFile.Read(plain);
                MapHeader header = phases.Header with { Layers = layers };
                File.WriteAllBytes(path, PackedMap.Write(MultipathMap.Sample(header, phases.Grid, phases.Bands, phases.MillimetresAt)));
            }

            return path;
        });
    }
}
