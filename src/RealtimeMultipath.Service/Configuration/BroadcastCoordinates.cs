namespace RealtimeMultipath.Service.Configuration;

/// <summary>What a mount's 1005 and 1006 say in the place of the base's own values: see docs/coordinates.md.</summary>
/// <param name="Position">Of the antenna's reference point. Null leaves the base's.</param>
/// <param name="AntennaHeightMetres">Of that point above the marker. Null leaves the base's.</param>
internal sealed record BroadcastCoordinates(Ecef? Position, double? AntennaHeightMetres)
{
    /// <summary>A height above the sea is up to 107 m off. A position that is further from the stream's is another station's.</summary>
    public const double MaxShiftMetres = 200;

    public static readonly string[] Keys = [PositionKey, HeightKey];

    private const string PositionKey = "BroadcastPosition";
    private const string HeightKey = "BroadcastAntennaHeight";

    // All that 1006 can hold.
    private const double MaxHeightMetres = 6.5535;

    /// <summary>
    /// By mount, of those that have any. A station's values hold for its clean, trial and filtered mounts too, so that its rovers agree
    /// with each other. A raw mount stays as it came.
    /// </summary>
    public static Dictionary<string, BroadcastCoordinates> ReadAll(Section station)
    {
        Dictionary<string, BroadcastCoordinates> byMount = [];
        BroadcastCoordinates none = new(null, null);
        BroadcastCoordinates own = Read(station, none);
        void Add(Section mount, BroadcastCoordinates coordinates)
        {
            if (coordinates != none && mount.Text() is { } name)
            {
                byMount[name] = coordinates;
            }
        }

        Add(station["Mount"], own);
        Add(station["CleanMount"], own);
        Add(station["TrialMount"], own);
        foreach (Section filtered in station["FilteredMounts"].Items())
        {
            Add(filtered["Mount"], Read(filtered, own));
        }

        return byMount;
    }

    public bool Fits(Ecef stated) => Position is not { } position || position.DistanceTo(stated) <= MaxShiftMetres;

    private static BroadcastCoordinates Read(Section mount, BroadcastCoordinates inherited) => new(
        ReadPosition(mount[PositionKey]) ?? inherited.Position,
        mount[HeightKey].Number(0, MaxHeightMetres) ?? inherited.AntennaHeightMetres);

    private static Ecef? ReadPosition(Section position)
    {
        if (!position.Exists)
        {
            return null;
        }

        try
        {
            return SettingValues.ParsePosition(string.Join(',', position.Items().Select(item => item.RequiredText())));
        }
        catch (FormatException e)
        {
            throw position.Problem(e.Message);
        }
    }
}
