using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Which ANTEX entry is a station's.</summary>
internal static class AntennaChoice
{
    // EUREF's files give only the end of a serial number.
    private const int SerialDigits = 5;

    /// <summary>Its own calibration, else its type's, else another antenna's. As with the IGS, an unknown radome counts as none.</summary>
    public static Antenna? Find(IEnumerable<Antenna> antennas, Setup setup) => AntennaName.Split(setup.Antenna) is var (model, radome)
        ? antennas.Select(antenna => (Entry: antenna, Name: AntennaName.Split(antenna.Type)))
            .Where(one => one.Name?.Model == model && (one.Name?.Radome ?? "NONE") is var cover && (cover == "NONE" || cover == radome))
            .OrderBy(one => (IsAnothers(one.Entry, setup), (one.Name?.Radome ?? "NONE") != (radome ?? "NONE"), one.Entry.Serial is null))
            .FirstOrDefault().Entry
        : null;

    public static bool IsAnothers(Antenna entry, Setup setup) => entry.Serial is { } serial
        && !serial.Equals(setup.AntennaSerial, StringComparison.OrdinalIgnoreCase)
        && !(serial.Length == SerialDigits && setup.AntennaSerial?.EndsWith(serial, StringComparison.OrdinalIgnoreCase) == true);
}
