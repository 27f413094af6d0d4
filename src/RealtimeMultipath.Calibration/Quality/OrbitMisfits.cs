using RealtimeMultipath.Correction.Orbits;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>Puts a day's orbits to the check that the other commands make, at a series of instants.</summary>
internal sealed class OrbitMisfits
{
    // Of this many tests the majority counts, since a single failure is a bad pseudorange.
    private const int Jury = 3;

    private readonly OrbitCheck _check = new();
    private readonly Dictionary<Satellite, List<(int Node, bool Fits)>> _verdicts = [];

    /// <param name="residuals">Observed less computed range, of the satellites tracked at that instant.</param>
    public void Test(int node, GpsTime time, IEnumerable<(Satellite Satellite, double Metres)> residuals)
    {
        (Satellite Satellite, double Metres)[][] systems = [.. residuals.GroupBy(one => one.Satellite.System, (_, all) => all.ToArray())];
        bool FindClock((Satellite Satellite, double Metres)[] system) =>
            _check.FindClock(Array.ConvertAll(system, one => one.Metres), isWhole: true, time);

        // A system whose orbits agree on nothing is tested by another's clock, so any that there is must be found first.
        if (!Array.Exists(systems, FindClock))
        {
            return;
        }

        foreach ((Satellite Satellite, double Metres)[] system in systems)
        {
            FindClock(system);
            foreach ((Satellite satellite, double metres) in system)
            {
                if (_check.Fits(metres) is { } fits)
                {
                    _verdicts.TryAdd(satellite, []);
                    _verdicts[satellite].Add((node, fits));
                }
            }
        }
    }

    /// <summary>By the nearest tests, since a wrong orbit also puts a satellite in the sky while it is not tracked.</summary>
    public bool IsRefused(Satellite satellite, int node)
    {
        if (_verdicts.GetValueOrDefault(satellite) is not { } tests || tests.TrueForAll(test => test.Fits))
        {
            return false;
        }

        bool[] nearest = [.. tests.OrderBy(test => Math.Abs(test.Node - node)).Take(Jury).Select(test => test.Fits)];
        return 2 * nearest.Count(fits => !fits) > nearest.Length;
    }

    /// <summary>Whether most tests of a system failed, so that its untested orbits cannot be trusted either.</summary>
    public bool IsRefused(GnssSystem system)
    {
        bool[] all = [.. _verdicts.Where(pair => pair.Key.System == system).SelectMany(pair => pair.Value).Select(test => test.Fits)];
        return 2 * all.Count(fits => !fits) > all.Length;
    }
}
