namespace RealtimeMultipath.Rinex;

public static class HeaderLine
{
    /// <summary>A header line of RINEX or ANTEX, without its end.</summary>
    public static string Of(FormattableString content, string label) => FormattableString.Invariant(content).PadRight(60)[..60] + label;
}
