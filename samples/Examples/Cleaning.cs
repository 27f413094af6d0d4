using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;

namespace Examples;

/// <summary>Does to a recording of RTCM 3 what a clean mount does to a stream.</summary>
internal static class Cleaning
{
    public static void Clean(string recordingPath, string mapPath, string outputPath)
    {
        MultipathMap map = MapFile.Read(mapPath, warn: Console.Error.WriteLine);
        RtcmCleaner cleaner = new(new OrbitStore(), map, new CorrectorOptions { IsRecording = true });

        using FileStream input = File.OpenRead(recordingPath);
        using FileStream output = File.Create(outputPath);
        byte[] buffer = new byte[4096];
        int count;
        while ((count = input.Read(buffer)) > 0)
        {
            output.Write(cleaner.Push(buffer.AsSpan(0, count), GpsTime.FromUtc(DateTimeOffset.UtcNow)));
            if (cleaner.IsRtcm2)
            {
                throw new InputException($"{recordingPath}: only RTCM 3 can be cleaned.");
            }
        }

        output.Write(cleaner.Flush());
        Console.Error.WriteLine($"Kept {cleaner.SignalsKept} signals, and held back {cleaner.SignalsHeldBack}.");
        Console.Error.WriteLine($"{cleaner.SignalsUnjudged} were kept unjudged, for want of an orbit, a date or a position.");
    }
}
