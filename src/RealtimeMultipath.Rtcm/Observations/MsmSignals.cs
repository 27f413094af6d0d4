using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>The carrier behind each place in an MSM signal mask.</summary>
public static class MsmSignals
{
    // Per system, the digit of the RINEX code for signal ids 1 to 32. A dot is unassigned, or too doubtful to act on.
    // BeiDou 20 and 27 are in few tables, but the ionospheric drift in a Javad receiver's stream confirms their carriers.
    private static readonly string[] Digits =
    [
        ".111...222....222....555.....111", // GPS
        ".11....22.......................", // GLONASS
        ".11111.66666.777.888.555........", // Galileo
        ".1...................555........", // SBAS
        ".1...1..666...222....555.....111", // QZSS
        ".222...666...777.888.555777..111", // BeiDou
        ".......9.............5..........", // NavIC
    ];

    private static readonly Band?[] Table =
        [.. Digits.SelectMany((digits, system) => digits.Select(digit => Bands.FromRinexDigit((GnssSystem)system, digit)))];

    public static Band? BandOf(GnssSystem system, int signalId) => Table[((int)system * 32) + signalId - 1];
}
