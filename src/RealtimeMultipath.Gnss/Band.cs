namespace RealtimeMultipath.Gnss;

/// <summary>A carrier. Multipath depends on the wavelength, so constellations that share a carrier share a band.</summary>
public enum Band : byte
{
    L1,
    L2,
    L5,
    E5b,
    E5,
    E6,
    B1I,
    B3,
    G1,
    G2,
}

public static class Bands
{
    public const int Count = 10;

    public static IReadOnlyList<Band> All { get; } = Enum.GetValues<Band>();

    /// <param name="glonassChannel">The frequency channel, −7 to +6. It matters for G1 and G2 only.</param>
    public static double WavelengthMetres(this Band band, int glonassChannel = 0) => Physics.LightMetresPerSecond / 1e6 / band switch
    {
        Band.L1 => 1575.42,
        Band.L2 => 1227.60,
        Band.L5 => 1176.45,
        Band.E5b => 1207.14,
        Band.E5 => 1191.795,
        Band.E6 => 1278.75,
        Band.B1I => 1561.098,
        Band.B3 => 1268.52,
        Band.G1 => 1602 + (0.5625 * glonassChannel),
        Band.G2 => 1246 + (0.4375 * glonassChannel),
        _ => throw new ArgumentOutOfRangeException(nameof(band)),
    };

    /// <summary>How multipath scales, since a reflection shifts all bands by a like share of a cycle.</summary>
    public static double WavelengthOverL1(this Band band) => band.WavelengthMetres() / Band.L1.WavelengthMetres();

    /// <summary>The two carriers with which a system is calibrated; null for systems that most receivers track on one.</summary>
    public static (Band First, Band Second)? PairOf(GnssSystem system) => system switch
    {
        GnssSystem.Gps or GnssSystem.Qzss => (Band.L1, Band.L2),
        GnssSystem.Glonass => (Band.G1, Band.G2),
        GnssSystem.Galileo => (Band.L1, Band.L5),
        GnssSystem.BeiDou => (Band.B1I, Band.B3),
        _ => null,
    };

    /// <summary>The band of a RINEX 3 signal code's digit; null for carriers that maps have no column for.</summary>
    public static Band? FromRinexDigit(GnssSystem system, char digit) => (system, digit) switch
    {
        (GnssSystem.Glonass, '1') => Band.G1,
        (GnssSystem.Glonass, '2') => Band.G2,
        (GnssSystem.Glonass, _) => null,
        (GnssSystem.BeiDou, '2') => Band.B1I,
        (GnssSystem.BeiDou, '6') => Band.B3,
        (_, '1') => Band.L1,
        (_, '2') => Band.L2,
        (_, '5') => Band.L5,
        (_, '6') => Band.E6,
        (_, '7') => Band.E5b,
        (_, '8') => Band.E5,
        _ => null,
    };
}
