using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Web.Sky;

/// <summary>What a picture of two maps shows.</summary>
internal enum SkyShown
{
    Map,
    Other,
    Difference,
}

/// <summary>The square that a picture covers. The zenith lies at 0, 0, and the horizon at a distance of 1 from it.</summary>
/// <param name="East">Of its middle, as is <paramref name="North"/>.</param>
/// <param name="Zoom">At 1 it is as wide as the whole sky.</param>
internal sealed record SkyWindow(double East, double North, double Zoom);

/// <summary>Root mean squares over the part of the sky that has values. Null where there is none.</summary>
internal sealed record SkyRms(double? Value, double? OtherValue, double? Difference);

/// <summary>
/// A layer as pixels, which the page colours: see docs/api.md. Its size and its cost are the same for every map, however fine.
/// </summary>
/// <param name="Layers">All that could have been asked for.</param>
/// <param name="Low">The value of the lowest step, which all lower values get too.</param>
/// <param name="High">The same for the highest step.</param>
/// <param name="Pixels">Row by row from the north-west: a step from 0 to 254, or 255 where there is no value.</param>
internal sealed record SkyPicture(
    SkyLayerName Layer,
    IReadOnlyList<SkyLayerName> Layers,
    SkyGrid Grid,
    SkyWindow Window,
    SkyRms Rms,
    double Low,
    double High,
    int Width,
    byte[] Pixels)
{
    private const int WidthPixels = 512;
    private const int HighestStep = 254;
    private const byte NoValue = 255;
    private const int SampleCount = 20_000;

    // The wildest fiftieth is left beyond the scale, since it would wash out the rest.
    private const double ShareWithinScale = 0.98;

    private static readonly double[] RoundLimits = [0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 15, 20, 30, 50, 70, 100, 300, 1000];

    public static SkyPicture Of(SkyReader reader, SkyShown shown, SkyWindow window)
    {
        // The scale follows the whole sky and both maps, so that a colour keeps its meaning when the reader zooms or flips between them.
        SkyCell[] samples = [.. EvenDirections().Select(reader.CellAt)];
        double[] values = [.. samples.Select(cell => cell.Value).OfType<double>()];
        double[] otherValues = [.. samples.Select(cell => cell.OtherValue).OfType<double>()];
        double[] differences = [.. samples.Select(cell => cell.Difference).OfType<double>()];
        double high = LimitOf(shown == SkyShown.Difference ? differences : [.. values, .. otherValues]);
        bool hasSign = shown == SkyShown.Difference || reader.Name.Layer != SkyLayerName.Trust;
        double low = hasSign ? -high : 0;

        SkyRms rms = new(RmsOf(values), RmsOf(otherValues), RmsOf(differences));
        byte[] pixels = Paint(reader, shown, window, low, high);
        return new SkyPicture(reader.Name, reader.Offered, reader.Grid, window, rms, low, high, WidthPixels, pixels);
    }

    private static byte[] Paint(SkyReader reader, SkyShown shown, SkyWindow window, double low, double high)
    {
        byte[] pixels = new byte[WidthPixels * WidthPixels];
        Array.Fill(pixels, NoValue);
        for (int pixel = 0; pixel < pixels.Length; pixel++)
        {
            if (DirectionOf(pixel, window) is { } look && ShownOf(reader.CellAt(look), shown) is { } value)
            {
                double share = Math.Clamp((value - low) / (high - low), 0, 1);
                pixels[pixel] = (byte)Math.Round(share * HighestStep);
            }
        }

        return pixels;
    }

    /// <returns>Null beyond the horizon.</returns>
    private static LookAngle? DirectionOf(int pixel, SkyWindow window)
    {
        (int row, int column) = Math.DivRem(pixel, WidthPixels);
        double FromMiddle(int index) => ((2 * (index + 0.5) / WidthPixels) - 1) / window.Zoom;
        double east = window.East + FromMiddle(column);
        double north = window.North - FromMiddle(row);
        double fromZenith = Math.Sqrt((east * east) + (north * north));
        if (fromZenith > 1)
        {
            return null;
        }

        double azimuthDegrees = (double.RadiansToDegrees(Math.Atan2(east, north)) + 360) % 360;
        return new LookAngle(azimuthDegrees, 90 * (1 - fromZenith));
    }

    private static double? ShownOf(SkyCell cell, SkyShown shown) => shown switch
    {
        SkyShown.Map => cell.Value,
        SkyShown.Other => cell.OtherValue,
        _ => cell.Difference,
    };

    // A spiral that turns by the golden angle and rises evenly in sine gives each direction the same area of the sky.
    private static IEnumerable<LookAngle> EvenDirections()
    {
        double goldenAngleDegrees = 180 * (3 - Math.Sqrt(5));
        for (int index = 0; index < SampleCount; index++)
        {
            double elevationDegrees = double.RadiansToDegrees(Math.Asin((index + 0.5) / SampleCount));
            yield return new LookAngle(index * goldenAngleDegrees % 360, elevationDegrees);
        }
    }

    private static double LimitOf(double[] values)
    {
        double[] sizes = Array.ConvertAll(values, Math.Abs);
        Array.Sort(sizes);
        double usual = sizes.ElementAtOrDefault((int)(sizes.Length * ShareWithinScale));
        return RoundLimits.FirstOrDefault(limit => limit >= usual, RoundLimits[^1]);
    }

    private static double? RmsOf(double[] values) =>
        values.Length == 0 ? null : Math.Round(Math.Sqrt(values.Average(value => value * value)), 4);
}
