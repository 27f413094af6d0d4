using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Correction.Orbits;

/// <summary>
/// Tests orbits against one station's observed ranges. What is left of a range is the receiver's clock, so the satellites of an epoch
/// must agree on it. An orbit of the wrong day or satellite is off by thousands of kilometres.
/// </summary>
public sealed class OrbitCheck
{
    // A rough range is good to 300 m, and an orbit at the end of its use to 1 km along the line of sight.
    private const double ToleranceMetres = 3000;

    // Fewer could agree by chance.
    internal const int MinAgreeing = 4;

    // A receiver's clock drifts by up to 500 m/s.
    private static readonly TimeSpan ClockLife = TimeSpan.FromSeconds(2);

    private (GpsTime Time, double Metres) _clock = (default, double.NaN);
    private double _reference = double.NaN;
    private bool _isWhole;

    /// <summary>The receiver's clock in metres, if the orbit is right.</summary>
    /// <param name="position">The orbit's, at <paramref name="time"/>.</param>
    public static double ResidualMetres(double rangeMetres, Ephemeris orbit, Ecef position, Ecef station, GpsTime time) =>
        rangeMetres - ExpectedMetres(orbit, position, station, time);

    /// <summary>Finds the clock from one system's satellites, or else takes it from another system of that moment.</summary>
    /// <param name="residuals">NaN where there is no orbit or no range.</param>
    /// <param name="isWhole">If not, the ranges lack their whole light-milliseconds.</param>
    /// <returns>Whether there is a clock to test against.</returns>
    public bool FindClock(ReadOnlySpan<double> residuals, bool isWhole, GpsTime time)
    {
        _isWhole = isWhole;
        foreach (double anchor in residuals)
        {
            (int agreeing, int known, _reference) = (0, 0, anchor);
            foreach (double residual in double.IsNaN(anchor) ? [] : residuals)
            {
                (agreeing, known) = (agreeing + (Fits(residual) == true ? 1 : 0), known + (double.IsNaN(residual) ? 0 : 1));
            }

            if (agreeing >= MinAgreeing && 2 * agreeing > known)
            {
                _clock = (time, anchor);
                return true;
            }
        }

        // Some receivers' systems differ by whole milliseconds.
        (_reference, _isWhole) = (time.DistanceTo(_clock.Time) <= ClockLife ? _clock.Metres : double.NaN, false);
        return !double.IsNaN(_reference);
    }

    /// <summary>The usual case of <see cref="FindClock"/>, in one pass: the first residual is the clock, and all others fit it.</summary>
    internal bool AllAgree(ReadOnlySpan<double> residuals, GpsTime time)
    {
        double anchor = double.NaN;
        foreach (double residual in residuals)
        {
            anchor = double.IsNaN(anchor) ? residual : anchor;
            if (Math.Abs(residual - anchor) > ToleranceMetres)
            {
                return false;
            }
        }

        _clock = (time, anchor);
        return true;
    }

    /// <summary>The range that a receiver with a perfect clock would observe.</summary>
    internal static double ExpectedMetres(Ephemeris orbit, Ecef position, Ecef station, GpsTime time) =>
        position.DistanceTo(station)
        - (Physics.LightMetresPerSecond * (orbit.ClockBiasSeconds + (orbit.ClockDrift * (time - orbit.ReferenceTime).TotalSeconds)));

    /// <summary>Whether it fits with its whole milliseconds. Without them, one wrong orbit in fifty fits at any moment.</summary>
    internal bool FitsWhole(double residualMetres) => Math.Abs(residualMetres - _reference) <= ToleranceMetres;

    /// <returns>Null if there is no telling.</returns>
    public bool? Fits(double residualMetres) => residualMetres - _reference is var misfit && double.IsNaN(misfit)
        ? null
        : Math.Abs(misfit) <= ToleranceMetres
            || (!_isWhole && Math.Abs(Math.IEEERemainder(misfit, Physics.LightMillisecondMetres)) <= ToleranceMetres);
}
