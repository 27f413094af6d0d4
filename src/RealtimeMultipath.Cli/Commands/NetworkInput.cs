using System.CommandLine;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>The files that the offline commands work on, and the stations that their flags name.</summary>
internal sealed class NetworkInput
{
    public static readonly Argument<string[]> Paths = Flags.OfPaths(new Argument<string[]>("INPUT")
    {
        Description = "Files and folders: observations, navigation, SP3, ANTEX and recorded RTCM, plain or compressed.",
        Arity = ArgumentArity.OneOrMore,
    });

    public static readonly Option<string?> CoordinatesFile =
        Flags.PathOption("--coordinates", "FILE", "Marker positions as CSV or SINEX. Without it they are found from the data.");

    public NetworkInput(ParseResult call)
    {
        string? path = call.GetValue(CoordinatesFile);
        IReadOnlyDictionary<string, Ecef> given = path is null ? new Dictionary<string, Ecef>() : CoordinateFile.Read(path);
        Catalog = new Catalog(call.GetRequiredValue(Paths), call.GetValue(Flags.Date), Log);
        Coordinates = Catalog.Match(given);
        if (path is not null && Catalog.Stations.Except(Coordinates.Keys).ToArray() is [_, ..] lacking)
        {
            Log.Warn($"{path} has no coordinates for {string.Join(", ", lacking)}, so they are found from the data.");
        }
    }

    public RunLog Log { get; } = new(Console.Error.WriteLine, Terminal.Warn);

    public Catalog Catalog { get; }

    public IReadOnlyDictionary<string, Ecef> Coordinates { get; }

    public void RequireTwoStations()
    {
        if (Catalog.Stations.Count < 2)
        {
            string found = Catalog.Stations is [var only] ? $"only {only}" : "no observations";
            throw new InputException($"The input holds {found}. Multipath shows in differences, so add a neighbouring station's files.");
        }
    }

    public string Station(string flag, string text) =>
        Catalog.FindStation(text)
        ?? throw new UsageException($"{flag}: '{text}' is none of the input's stations: {string.Join(", ", Catalog.Stations)}.");
}
