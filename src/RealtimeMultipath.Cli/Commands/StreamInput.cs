using Microsoft.Extensions.Logging;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Orbits;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>Loads what <c>correct</c> and <c>inspect</c> work with.</summary>
internal static class StreamInput
{
    public static OrbitStore LoadOrbits(ParseResult call)
    {
        string[] paths = call.GetValue(Flags.Nav) ?? [];
        if (paths.Any(path => path.Length == 0 || (SettingValues.IsAddress(path) && !Path.Exists(path))))
        {
            throw new UsageException("--nav: this command takes files and folders only.");
        }

        OrbitStore orbits = new();
        using ILoggerFactory log = Terminal.CreateLog(timestamps: false);
        new OrbitFiles(
            [.. paths.Select(Path.TrimEndingDirectorySeparator)],
            orbits,
            TimeProvider.System,
            log.CreateLogger(Terminal.LogCategory)).Load();
        return orbits;
    }

    public static MultipathMap LoadMap(string path) => MapFile.Read(path, Terminal.Warn);
}
