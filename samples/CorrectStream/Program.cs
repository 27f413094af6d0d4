using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

if (args is not [string mapPath, .. string[] navigationPaths])
{
    Console.Error.WriteLine("Usage: CorrectStream MAP [NAVIGATION]... <raw.rtcm3 >corrected.rtcm3");
    return 2;
}

// The corrector adds the stream's own ephemerides. One store can serve all stations.
OrbitStore orbits = new();
foreach (NavigationFile file in navigationPaths.Select(NavigationFile.Read))
{
    file.Problems.ToList().ForEach(Console.Error.WriteLine);
    file.Ephemerides.ToList().ForEach(ephemeris => orbits.Add(ephemeris, authoritative: true));
}

Corrector corrector = new(orbits, MapFile.Read(mapPath, warn: Console.Error.WriteLine), new CorrectorOptions());
using Stream input = Console.OpenStandardInput(), output = Console.OpenStandardOutput();
byte[] buffer = new byte[4096];
while (input.Read(buffer) is > 0 and int count)
{
    output.Write(corrector.Push(buffer.AsSpan(0, count), GpsTime.FromUtc(DateTimeOffset.UtcNow)).Edited);
}

output.Write(corrector.Flush().Edited);

// What cannot be corrected passes unchanged, so say how much did, and why.
Console.Error.WriteLine($"Corrected {corrector.Phases[Outcome.Corrected]} of {corrector.Phases.Total} phases.");
foreach ((Outcome reason, long count) in corrector.Phases.Skipped)
{
    Console.Error.WriteLine($"Left {count}: {MapFit.Explain(reason, corrector.Map, corrector.Station)}");
}

return 0;
