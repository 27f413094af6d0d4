using Microsoft.Extensions.Logging;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Orbits;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>Loads what <c>correct</c> and <c>inspect</c> work with.</summary>
internal static class StreamInput
{
    public static OrbitStore LoadOrbits(ParseResult call)
    {
        OrbitStore orbits = new();
        LoadOrbits(call, orbits, takesSp3: false);
        return orbits;
    }

    /// <param name="takesSp3">True for RINEX observations. Streams need broadcast orbits.</param>
    public static void LoadOrbits(ParseResult call, OrbitStore orbits, bool takesSp3)
    {
        List<PrecisePoint> precise = [];
        using ILoggerFactory log = Terminal.CreateLog(timestamps: false);
        OrbitFiles files = new(OrbitPaths(call), orbits, TimeProvider.System, log.CreateLogger(Terminal.LogCategory))
        {
            PrecisePoints = takesSp3 ? precise : null,
        };
        files.Load();
        PreciseEphemeris.FillGaps(orbits, precise);
    }

    public static string[] OrbitPaths(ParseResult call)
    {
        string[] paths = call.GetValue(Flags.Nav) ?? [];
        if (paths.Any(path => path.Length == 0 || (SettingValues.IsAddress(path) && !Path.Exists(path))))
        {
            throw new UsageException("--nav: this command takes files and folders only.");
        }

        return [.. paths.Select(Path.TrimEndingDirectorySeparator)];
    }

    public static MultipathMap LoadMap(string path) => MapFile.Read(path, Terminal.Warn);
}
