using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Correction.Orbits;

/// <summary>
/// Tests orbits against one station's observed ranges. A satellite's "residual" is its observed range less the range that its orbit
/// predicts. If the orbit is right, that is the receiver's clock error, so the satellites of an epoch must agree on it. An orbit of the
/// wrong day or satellite is off by thousands of kilometres. Call FindClock for a message, and then Fits for each satellite.
/// <para>
/// A range is "whole" if it includes its whole light-milliseconds, of 300 km each. Some messages leave those out, and their residuals can
/// be compared only within a millisecond.
/// </para>
/// </summary>
public sealed class OrbitCheck
{
    // A rough range is good to 300 m, and an orbit at the end of its use to 1 km along the line of sight.
    internal const double ToleranceMetres = 3000;

    // Fewer could agree by chance.
    internal const int MinAgreeing = 4;

    // A receiver's clock drifts by up to 500 m/s.
    private static readonly TimeSpan ClockLife = TimeSpan.FromSeconds(2);

    // The last clock on which the satellites of any one system agreed. A message that gives no clock may borrow it. It is not noted whether
    // it came from whole ranges. If it did not, it may be off by whole milliseconds, and then even right orbits fail where they must fit it
    // whole.
    private (GpsTime Time, double Metres) _clock = (default, double.NaN);

    // What the last FindClock has left for Fits: the clock in metres (NaN if there is none), and whether a residual that is off from it
    // by whole milliseconds fails.
    private double _reference = double.NaN;
    private bool _mustFitWhole;

    /// <summary>
    /// Whether the last FindClock found no majority, and took the stored clock. That is at most 2 s old, and may be of any system,
    /// including the same one.
    /// </summary>
    internal bool IsClockBorrowed { get; private set; }

    /// <summary>The receiver's clock in metres, if the orbit is right.</summary>
    /// <param name="position">The orbit's, at <paramref name="time"/>.</param>
    public static double ResidualMetres(double rangeMetres, Ephemeris orbit, Ecef position, Ecef station, GpsTime time) =>
        rangeMetres - ExpectedMetres(orbit, position, station, time);

    /// <summary>Finds the clock from one system's satellites, or else takes the last one of any system, if within 2 s.</summary>
    /// <param name="residuals">NaN where there is no orbit or no range.</param>
    /// <param name="isWhole">If not, the ranges lack their whole light-milliseconds.</param>
    /// <returns>Whether there is a clock to test against.</returns>
    public bool FindClock(ReadOnlySpan<double> residuals, bool isWhole, GpsTime time) => FindClock(residuals, isWhole, time, minLead: 1);

    /// <summary>As the public one, where those that agree must outnumber the others by <paramref name="minLead"/>.</summary>
    internal bool FindClock(ReadOnlySpan<double> residuals, bool isWhole, GpsTime time, int minLead)
    {
        _mustFitWhole = isWhole;
        IsClockBorrowed = false;
        int known = CountKnown(residuals);
        foreach (double anchor in known >= MinAgreeing ? residuals : [])
        {
            int agreeing = double.IsNaN(anchor) ? 0 : CountAgreeing(residuals, anchor, isWhole);
            if (agreeing >= MinAgreeing && agreeing - (known - agreeing) >= minLead)
            {
                _reference = anchor;
                _clock = (time, anchor);
                return true;
            }
        }

        // This system gives no clock, so it borrows one. In some receivers the systems' clocks differ by whole milliseconds, so a system
        // with too few satellites for a majority is forgiven those. One with enough satellites is not. If it had merely another clock,
        // they would have agreed on it above. Since they did not, a residual that fits only within the millisecond does so by chance.
        _mustFitWhole = isWhole && known >= MinAgreeing;
        _reference = time.DistanceTo(_clock.Time) <= ClockLife ? _clock.Metres : double.NaN;
        IsClockBorrowed = !double.IsNaN(_reference);
        return IsClockBorrowed;
    }

    internal void ForgetClock()
    {
        _clock = (default, double.NaN);
        _reference = double.NaN;
    }

    internal static int CountKnown(ReadOnlySpan<double> residuals)
    {
        int known = 0;
        foreach (double residual in residuals)
        {
            known += double.IsNaN(residual) ? 0 : 1;
        }

        return known;
    }

    /// <summary>
    /// Whether an orbit comes with its satellite's clock, without which no range can be predicted. The two broadcast kinds always do. A
    /// library's user may bring a kind of their own, which is taken to have a clock only if its bias has been set to other than zero.
    /// </summary>
    internal static bool CanTest(Ephemeris orbit) => orbit is KeplerEphemeris or StateEphemeris || orbit.ClockBiasSeconds != 0;

    /// <summary>
    /// A shortcut for the usual case, in one pass: the first residual is the clock, and all others fit it. The caller must have counted
    /// at least <see cref="MinAgreeing"/> known residuals. If all agree, none is left to test, so this only stores the clock for other
    /// systems to borrow. It prepares neither <see cref="Fits"/> nor <see cref="IsClockBorrowed"/>, which need a FindClock first.
    /// </summary>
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
    public bool? Fits(double residualMetres)
    {
        double misfitMetres = residualMetres - _reference;
        return double.IsNaN(misfitMetres) ? null : IsSmall(misfitMetres, _mustFitWhole);
    }

    private static bool IsSmall(double misfitMetres, bool isWhole) =>
        Math.Abs(misfitMetres) <= ToleranceMetres
        || (!isWhole && Math.Abs(Math.IEEERemainder(misfitMetres, Physics.LightMillisecondMetres)) <= ToleranceMetres);

    private static int CountAgreeing(ReadOnlySpan<double> residuals, double anchor, bool isWhole)
    {
        int agreeing = 0;
        foreach (double residual in residuals)
        {
            agreeing += !double.IsNaN(residual) && IsSmall(residual - anchor, isWhole) ? 1 : 0;
        }

        return agreeing;
    }
}
