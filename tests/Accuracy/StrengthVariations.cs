using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Accuracy;

/// <summary>All that moves one receiver's signal strengths through a day, and is not its roof: see docs/simulation.md.</summary>
internal sealed class StrengthVariations
{
    private const double DaySeconds = 86_400;

    private readonly int _seed;
    private readonly int _day;
    private readonly double _warmestSeconds;
    private readonly (double Seconds, double Db) _gainStep;
    private readonly (double From, double Seconds, double Db)[] _bursts;

    public StrengthVariations(int seed, int day)
    {
        Random random = SeededRandom.For(seed, -3, day);
        (_seed, _day, _warmestSeconds) = (seed, day, random.Between(0.5, 0.7) * DaySeconds);
        _gainStep = (random.Between(0, DaySeconds), random.Gaussian(2));
        _bursts = [.. Enumerable.Range(0, 3).Select(_ => (random.Between(0, DaySeconds), random.Between(60, 600), random.Between(2, 10)))];
    }

    /// <returns>In whole dB-Hz, as MSM4 and many receivers give it.</returns>
    public double Reported(double strengthDbHz, Satellite satellite, Band band, double seconds)
    {
        // From -1 to 1. Those of no day last.
        double Own(int purpose, int day) => ((SeededRandom.Mix(_seed, satellite.Index, purpose, day) >> 11) / (double)(1L << 52)) - 1;
        double power = 2 * Own((int)band, -1);
        double gain = (seconds > _gainStep.Seconds ? _gainStep.Db : 0) - double.CosPi(2 * (seconds - _warmestSeconds) / DaySeconds);

        // Waves that no other day has, as large as those between two real days.
        double wander = 0.3 * double.SinPi((2 * seconds / (900 + (500 * Own(20 + (int)band, _day)))) + Own(40 + (int)band, _day));

        // Half of the GPS satellites shift power for six hours.
        bool flexes = satellite is { System: GnssSystem.Gps, Number: var number } && number % 2 == 0
            && Math.Abs(seconds - ((1 + Own(60, _day)) * DaySeconds / 2)) < 3 * 3600;
        double flex = !flexes ? 0 : band == Band.L2 ? 6 : band == Band.L1 ? 2 : 0;
        double interference = 0;
        foreach ((double from, double length, double db) in _bursts)
        {
            interference += seconds >= from && seconds < from + length ? db * (1 + (0.3 * Own(61, _day))) : 0;
        }

        return Math.Round(Math.Clamp(strengthDbHz + power + gain + wander + flex - interference, 1, 63));
    }
}
