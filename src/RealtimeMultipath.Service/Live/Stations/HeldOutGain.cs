using System.Globalization;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>What calibration has noted in a map of its test of one signal on held-out data: see docs/map-format.md.</summary>
/// <param name="Name">A system and a band, or L0 for its ionosphere-free phase.</param>
/// <param name="ChangePercent">Of the scatter; negative if the map helps.</param>
internal sealed record HeldOutGain(string Name, double ChangePercent)
{
    public const string Key = "held_out_change_percent";

    /// <summary>From a note such as "GPS L1 -41.2, GPS L2 -38.0". Items of another form are left out.</summary>
    public static HeldOutGain[] Of(MultipathMap? map)
    {
        if (map is null)
        {
            return [];
        }

        IEnumerable<string> items = map.Header.Notes.Where(note => note.Key == Key).SelectMany(note => note.Value.Split(','));
        return [.. items.Select(Parse).OfType<HeldOutGain>()];
    }

    private static HeldOutGain? Parse(string item)
    {
        if (item.Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [string system, string band, string number])
        {
            return null;
        }

        bool isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double change);
        return isNumber && double.IsFinite(change) ? new HeldOutGain($"{system} {band}", change) : null;
    }
}
