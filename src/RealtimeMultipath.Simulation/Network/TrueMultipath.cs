using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>How much multipath a simulated station really has, as one figure.</summary>
internal static class TrueMultipath
{
    private const double MinElevationDegrees = 10;

    // A prime, so that the samples fall on all parts of a reflector's waves.
    private const int EpochStep = 7;

    /// <summary>The root mean square of the lasting phase error on a system's first carrier, along its satellites' tracks.</summary>
    public static double MillimetresOf(Site site, SystemDay system)
    {
        Horizon horizon = new(site.Position);
        double squares = 0;
        int count = 0;
        foreach (SatelliteDay satellite in system.Satellites)
        {
            for (int epoch = 0; epoch < satellite.Truth.Length; epoch += EpochStep)
            {
                LookAngle look = horizon.LookAt(satellite.Truth[epoch].Position);
                if (look.ElevationDegrees >= MinElevationDegrees)
                {
                    squares += Math.Pow(1000 * site.Roof.PhaseErrorMetres(look, system.Bands[0]), 2);
                    count++;
                }
            }
        }

        return Math.Sqrt(squares / Math.Max(1, count));
    }
}
