using Examples;
using RealtimeMultipath.Gnss;

try
{
    switch (args)
    {
        case ["live", string url, string map]:
            await LiveStream.RunAsync(url, map, Console.OpenStandardOutput());
            return 0;
        case ["rinex", string observations, string navigation, string map, string output]:
            RinexFile.Correct(observations, navigation, map, output);
            return 0;
        case ["clean", string recording, string map, string output]:
            Cleaning.Clean(recording, map, output);
            return 0;
        case ["queue", string recording, string map, string output]:
            await QueuedOutput.CorrectAsync(recording, map, output);
            return 0;
        default:
            Console.Error.WriteLine("""
                Usage: Examples live URL MAP >corrected.rtcm3
                       Examples rinex OBSERVATIONS NAVIGATION MAP OUTPUT
                       Examples clean RECORDING MAP OUTPUT
                       Examples queue RECORDING MAP OUTPUT
                """);
            return 2;
    }
}
catch (Exception e) when (e is InputException or IOException or FormatException)
{
    Console.Error.WriteLine($"error: {e.Message}");
    return 1;
}
