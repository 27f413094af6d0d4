namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>The signal behind each place in an MSM signal mask.</summary>
public static class MsmSignals
{
    // Per system, the RINEX codes of signal ids 1 to 32: the digits, and below them the attributes. A dot is unassigned, or too
    // doubtful to act on. BeiDou 20 and 27 are in few tables, but the ionospheric drift in a Javad receiver's stream confirms them.
    private static readonly (string Digits, string Attributes)[] Codes =
    [
        (".111...222....222....555.....111", // GPS
         ".CPW...CPW....SLX....IQX.....SLX"),
        (".11....22.......................", // GLONASS
         ".CP....CP......................."),
        (".11111.66666.777.888.555........", // Galileo
         ".CABXZ.CABXZ.IQX.IQX.IQX........"),
        (".1...................555........", // SBAS
         ".C...................IQX........"),
        (".11.111.666...222....555.....111", // QZSS
         ".CE.EZB.SLX...SLX....IQX.....SLX"),
        (".222...666...777.888.555777..111", // BeiDou
         ".IQX...IQX...IQX.DPX.DPXDPZ..DPX"),
        (".111...9.............5..........", // NavIC
         ".DPX...A.............A.........."),
    ];

    private static readonly Band?[] Table =
        [.. Codes.SelectMany((codes, system) => codes.Digits.Select(digit => Bands.FromRinexDigit((GnssSystem)system, digit)))];

    public static Band? BandOf(GnssSystem system, int signalId) => Table[((int)system * 32) + signalId - 1];

    internal static char DigitOf(GnssSystem system, int signalId) => Codes[(int)system].Digits[signalId - 1];

    internal static char AttributeOf(GnssSystem system, int signalId) => Codes[(int)system].Attributes[signalId - 1];

    /// <summary>The signal id of a RINEX code such as 2W; null if it has none.</summary>
    internal static int? IdOf(GnssSystem system, char digit, char attribute)
    {
        (string digits, string attributes) = Codes[(int)system];
        for (int place = 0; place < digits.Length && digit != '.'; place++)
        {
            if (digits[place] == digit && attributes[place] == attribute)
            {
                return place + 1;
            }
        }

        return null;
    }
}
