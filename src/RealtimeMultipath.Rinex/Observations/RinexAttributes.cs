using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>The last letter of a RINEX 3 code, which version 2 lacks.</summary>
internal static class RinexAttributes
{
    /// <summary>For <see cref="SignalChoice.RankOf"/>, which needs only the order of a band's signals.</summary>
    // Version 2 tells pseudoranges apart as C and P, and its later forms give the civil signals a letter.
    public static char ForRank(string code) => code switch
    {
        [_, _, var attribute] => attribute,
        [_, 'A' or 'D'] => 'C',
        [_, 'B' or 'C'] => 'X',
        ['L', _] => 'P',
        _ => code[0],
    };

    /// <summary>For reports, which need the name that a later file would give the same signal.</summary>
    // Version 2 tells only its pseudoranges apart. A phase or a strength goes with the one that receivers derive it from.
    public static char ForName(GnssSystem system, string code, ObservationType[] types)
    {
        bool Lists(string other) => Array.Exists(types, type => type.Code == other);
        char encrypted = system == GnssSystem.Gps ? 'W' : 'P';
        return code switch
        {
            [_, _, var attribute] => attribute,
            ['P', _] => encrypted,
            ['L' or 'S' or 'D', '1'] when !Lists("C1") && Lists("P1") => encrypted,
            ['L' or 'S' or 'D', '2'] when Lists("P2") && system is GnssSystem.Gps or GnssSystem.Glonass => encrypted,
            [_, '1' or '2' or '6' or '7'] when system == GnssSystem.BeiDou => 'I',
            [_, '1' or 'A' or 'D'] => 'C',
            [_, '2'] when system == GnssSystem.Glonass => 'C',
            _ => 'X',
        };
    }
}
