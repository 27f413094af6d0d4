namespace RealtimeMultipath.Calibration.Reading;

/// <summary>The observations that count, in GPS time. The default is all of them.</summary>
/// <param name="From">The first instant that counts.</param>
/// <param name="Until">The first instant that no longer does.</param>
internal readonly record struct Period(GpsTime? From, GpsTime? Until)
{
    public bool IsLimited => From is not null || Until is not null;

    public bool Holds(GpsTime time) => !(time < From) && !(time >= Until);
}
