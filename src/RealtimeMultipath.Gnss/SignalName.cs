namespace RealtimeMultipath.Gnss;

/// <summary>A carrier together with its modulation, such as GPS 2W.</summary>
/// <param name="Attribute">The last letter of its RINEX 3 code.</param>
internal readonly record struct SignalName(GnssSystem System, Band Band, char Attribute)
{
    /// <summary>As in 2W.</summary>
    public string Code => $"{DigitOf(System, Band)}{Attribute}";

    public int Rank => SignalChoice.RankOf(Band, Attribute);

    public override string ToString() => $"{System.Name()} {Code}";

    /// <summary>
    /// Whether both are the same signal but for the component that is tracked, as GPS 2L and 2X are. Formats and receivers name
    /// such signals differently, and their multipath is the same.
    /// </summary>
    public bool HasModulationOf(SignalName other) => System == other.System && Band == other.Band && Modulation == other.Modulation;

    private char Modulation => (System, Attribute) switch
    {
        (GnssSystem.Gps, 'P' or 'W' or 'Y' or 'D') => 'P',
        (GnssSystem.Gps or GnssSystem.Qzss, 'S' or 'L' or 'I' or 'Q') => 'X',
        (GnssSystem.Galileo, 'B' or 'C' or 'I' or 'Q') => 'X',
        (GnssSystem.BeiDou, 'D' or 'P') => 'D',
        (GnssSystem.BeiDou, 'I' or 'Q') => 'I',
        (GnssSystem.BeiDou, 'X') => Band is Band.L1 or Band.L5 ? 'D' : 'I',
        _ => Attribute,
    };

    private static char DigitOf(GnssSystem system, Band band) => "125678".First(digit => Bands.FromRinexDigit(system, digit) == band);
}
