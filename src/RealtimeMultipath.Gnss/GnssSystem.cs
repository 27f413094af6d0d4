namespace RealtimeMultipath.Gnss;

/// <summary>The constellations, in the order of their MSM message numbers.</summary>
public enum GnssSystem : byte
{
    Gps,
    Glonass,
    Galileo,
    Sbas,
    Qzss,
    BeiDou,
    NavIC,
}

public static class GnssSystems
{
    public const int Count = 7;

    private const string Letters = "GRESJCI";

    /// <summary>As RINEX writes it.</summary>
    public static char Letter(this GnssSystem system) => Letters[(int)system];

    public static GnssSystem? FromLetter(char letter) => Letters.IndexOf(letter) is >= 0 and int i ? (GnssSystem)i : null;

    /// <summary>As people write it.</summary>
    public static string Name(this GnssSystem system) =>
        system is GnssSystem.Galileo or GnssSystem.BeiDou or GnssSystem.NavIC ? system.ToString() : system.ToString().ToUpperInvariant();
}
