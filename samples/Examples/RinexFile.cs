using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace Examples;

/// <summary>Corrects one RINEX file, which may be compressed or in Hatanaka's form, and writes plain RINEX.</summary>
internal static class RinexFile
{
    public static void Correct(string observationsPath, string navigationPath, string mapPath, string outputPath)
    {
        OrbitStore orbits = new();
        foreach (Ephemeris ephemeris in NavigationFile.Read(navigationPath).Ephemerides)
        {
            orbits.Add(ephemeris, authoritative: true);
        }

        MultipathMap map = MapFile.Read(mapPath, warn: Console.Error.WriteLine);
        RinexCorrector corrector = new(orbits, map, mapName: Path.GetFileName(mapPath), position: null);

        using Stream content = Decompression.Open(observationsPath);
        ObservationReader reader = new(content, observationsPath);

        // The file appears under its name only if nothing is thrown.
        AtomicFile.Write(outputPath, output =>
        {
            corrector.Run(reader, output);
            if (reader.Problems.ContentLost)
            {
                throw new InputException(string.Join(' ', reader.Problems.Messages));
            }
        });
        Console.Error.WriteLine($"Corrected {corrector.Phases[Outcome.Corrected]} of {corrector.Phases.Total} phases.");
    }
}
