using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>The shares of single epochs that a rover near a base has fixed rightly, from 0 to 1, on each of the base's streams.</summary>
/// <param name="Rover">The receiver that served as the rover.</param>
/// <param name="RawShare">On the stream as the base's receiver sends it.</param>
/// <param name="OrdinaryShare">On an ordinary mount, whose phases are corrected with the map.</param>
/// <param name="CleanShare">On a clean mount with the map.</param>
internal sealed record RoverFixes(string Rover, double RawShare, double OrdinaryShare, double CleanShare)
{
    private const int Digits = 4;

    /// <param name="rover">Null if no receiver is near enough to fix on, which gives null.</param>
    /// <param name="map">Null for no map.</param>
    public static RoverFixes? Of(HeldOutRover? rover, MultipathMap? map)
    {
        if (rover is null)
        {
            return null;
        }

        return new RoverFixes(
            rover.Name,
            RightShareOf(rover.OnOrdinaryMount(null)),
            RightShareOf(rover.OnOrdinaryMount(map)),
            RightShareOf(rover.OnCleanMount(map)));
    }

    /// <summary>From what <c>evaluate</c> finds. Null if the rover was too far away to fix.</summary>
    public static RoverFixes? Of(string rover, RoverSolution solution)
    {
        if (solution.Fixes is not (FixRates raw, FixRates ordinary))
        {
            return null;
        }

        FixRates clean = solution.Streams.Single(figures => figures.Stream == BaseStream.Clean).Fixes!.Value;
        return new RoverFixes(rover, Math.Round(raw.Right, Digits), Math.Round(ordinary.Right, Digits), Math.Round(clean.Right, Digits));
    }

    private static double RightShareOf(FixSeries fixes) => Math.Round(FixVerdicts.RatesOf(fixes.OfAllSystems).Right, Digits);
}
