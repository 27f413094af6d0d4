using static System.FormattableString;

namespace RealtimeMultipath.Calibration.Outcomes;

/// <summary>A change of scatter in words. People read a gain as a positive number, while stored figures keep their sign.</summary>
internal static class GainText
{
    /// <param name="changePercent">Negative if the map helps.</param>
    public static string OfChange(double changePercent) => OfGain(-changePercent);

    /// <returns>Such as "21 % less scatter".</returns>
    public static string OfGain(double gainPercent) => Math.Round(gainPercent, MidpointRounding.AwayFromZero) switch
    {
        > 0 and double gain => Invariant($"{gain} % less scatter"),
        < 0 and double loss => Invariant($"{-loss} % more scatter"),
        _ => "the same scatter",
    };
}
