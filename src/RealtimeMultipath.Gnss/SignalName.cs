namespace RealtimeMultipath.Gnss;

/// <summary>A carrier together with its modulation, such as GPS 2W.</summary>
/// <param name="Attribute">The last letter of its RINEX 3 code.</param>
internal readonly record struct SignalName(GnssSystem System, Band Band, char Attribute)
{
    /// <summary>As in 2W.</summary>
    public string Code => $"{DigitOf(System, Band)}{Attribute}";

    public int Rank => SignalChoice.RankOf(Band, Attribute);

    public override string ToString() => $"{System.Name()} {Code}";

    private static char DigitOf(GnssSystem system, Band band) => "125678".First(digit => Bands.FromRinexDigit(system, digit) == band);
}
