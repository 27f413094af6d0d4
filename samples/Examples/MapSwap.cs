using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace Examples;

/// <summary>Changes the map of a stream that is flowing.</summary>
internal static class MapSwap
{
    public static void FollowStandardInput(Corrector corrector)
    {
        void ReadPaths()
        {
            while (Console.ReadLine() is { } path)
            {
                Swap(corrector, path);
            }
        }

        new Thread(ReadPaths) { IsBackground = true }.Start();
    }

    private static void Swap(Corrector corrector, string path)
    {
        try
        {
            // Reading may take a second, so it must not happen on the stream's thread.
            MultipathMap map = MapFile.Read(path, warn: Console.Error.WriteLine, mustBeWhole: true);
            corrector.Map = map;
            Console.Error.WriteLine($"Changed to {path}.");
        }
        catch (InputException e)
        {
            Console.Error.WriteLine($"{e.Message} The map stays as it was.");
        }
    }
}
