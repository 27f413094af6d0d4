using System.Globalization;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>What calibration has noted in a map of its test on held-out data: see docs/map-format.md.</summary>
/// <param name="Name">A system and a band, or L0 for its ionosphere-free phase.</param>
/// <param name="ChangePercent">Of the scatter; negative if the map helps.</param>
internal sealed record HeldOutGain(string Name, double ChangePercent)
{
    private const string Key = "held_out_change_percent";

    /// <summary>From a note such as "GPS L1 -41.2, GPS L2 -38.0".</summary>
    public static HeldOutGain[] Of(MultipathMap? map) =>
    [
        .. (map?.Header.Notes ?? []).Where(note => note.Key == Key)
            .SelectMany(note => note.Value.Split(','))
            .Select(item => item.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [string system, string band, string number]
                && double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double change) && double.IsFinite(change)
                    ? new HeldOutGain($"{system} {band}", change)
                    : null)
            .OfType<HeldOutGain>(),
    ];
}
