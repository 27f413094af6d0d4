using System.Text.Json.Nodes;

namespace RealtimeMultipath.Cli.Bench.Relays;

/// <summary>The configuration of a service under test: the mounts M0, M1 and so on, on a loopback port that the system picks.</summary>
/// <param name="Maps">One for each station.</param>
internal sealed record ServiceSetup(IReadOnlyList<string> Maps)
{
    public const string CleanSuffix = "_CLEAN";
    public const string ConvertedSuffix = "_CONVERTED";

    // The sources are silent while ten thousand rovers connect.
    private const int NoDataTimeoutSeconds = 600;

    /// <summary>Files and folders, for a stream that brings no orbits.</summary>
    public IReadOnlyList<string> OrbitPaths { get; init; } = [];

    /// <summary>For a stream that states none.</summary>
    public Ecef? Position { get; init; }

    public bool HasCleanMounts { get; init; }

    /// <summary>If given, each station has a mount that is converted to it.</summary>
    public string? ConvertedFormat { get; init; }

    /// <returns>The path of the file, which lies beside the data directory.</returns>
    public string Write(string dataDirectory)
    {
        JsonObject file = new()
        {
            ["Caster"] = new JsonObject { ["Listen"] = "127.0.0.1:0" },
            ["DataDirectory"] = dataDirectory,
            ["Stations"] = new JsonArray([.. Maps.Select(Station)]),
        };
        if (OrbitPaths.Count > 0)
        {
            file["Orbits"] = new JsonArray([.. OrbitPaths.Select(path => JsonValue.Create(Path.GetFullPath(path)))]);
        }

        string path = $"{dataDirectory}.json";
        File.WriteAllText(path, file.ToJsonString());
        return path;
    }

    private JsonObject Station(string map, int number)
    {
        string mount = $"M{number}";
        JsonObject station = new()
        {
            ["Mount"] = mount,
            ["SourcePassword"] = "secret",
            ["Map"] = Path.GetFullPath(map),
            ["NoDataTimeoutSeconds"] = NoDataTimeoutSeconds,
        };
        if (Position is { } position)
        {
            station[nameof(Position)] = new JsonArray(position.X, position.Y, position.Z);
        }

        if (HasCleanMounts)
        {
            station["CleanMount"] = mount + CleanSuffix;
        }

        if (ConvertedFormat is not null)
        {
            station["FilteredMounts"] = new JsonArray(new JsonObject { ["Mount"] = mount + ConvertedSuffix, ["Format"] = ConvertedFormat });
        }

        return station;
    }
}
