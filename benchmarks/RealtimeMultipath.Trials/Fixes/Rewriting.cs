using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>RINEX files as the product rewrites them. Each method returns the path of its output.</summary>
internal static class Rewriting
{
    public static OrbitStore OrbitsIn(params IEnumerable<string> navigation)
    {
        OrbitStore orbits = new();
        foreach (Ephemeris orbit in navigation.SelectMany(path => NavigationFile.Read(path).Ephemerides))
        {
            orbits.Add(orbit);
        }

        return orbits;
    }

    public static string PhaseCorrected(string observations, OrbitStore orbits, MultipathMap map, string output) =>
        With(observations, output, new RinexCorrector(orbits, map, "trial", position: null).Run);

    public static string Cleaned(string observations, OrbitStore orbits, MultipathMap? map, string output) =>
        With(observations, output, new RinexCleaner(orbits, map, "trial", position: null).Run);

    public static string With(string observations, string output, Action<ObservationReader, Stream> rewrite)
    {
        using Stream input = Decompression.Open(observations);
        using FileStream rewritten = File.Create(output);
        rewrite(new ObservationReader(input, observations), rewritten);
        return output;
    }
}
