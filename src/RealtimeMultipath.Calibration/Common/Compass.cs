namespace RealtimeMultipath.Calibration.Common;

internal static class Compass
{
    /// <summary>The eighths of the sky, clockwise.</summary>
    public static readonly string[] Directions = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
}
