namespace RealtimeMultipath.Calibration.Common;

/// <summary>A part of a day in which a helper stood still. The names are part of a stored day's format.</summary>
/// <param name="FirstSecond">Of the day.</param>
/// <param name="Offset">From the position at which the station is modelled.</param>
internal sealed record Occupation(int FirstSecond, int LastSecond, Ecef Offset)
{
    public bool Holds(int second) => second >= FirstSecond && second <= LastSecond;
}
