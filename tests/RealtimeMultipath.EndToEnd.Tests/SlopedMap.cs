using System.Globalization;
using System.Text;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>
/// A map from a closed formula that differs by azimuth, elevation and band. It is gentle enough that the 0.1° to which
/// RTKLIB prints look angles costs under 0.05 mm.
/// </summary>
internal static class SlopedMap
{
    /// <summary>No value is larger, so a ramp is over in as many seconds.</summary>
    public const int PeakMillimetres = 32;

    private static readonly string[] Bands = ["L1", "L2", "L5", "E5b", "E5", "E6", "B1I", "B3", "G1", "G2"];

    public static double Millimetres(string band, double azimuth, double elevation)
    {
        int n = Array.IndexOf(Bands, band);
        return (16 * Math.Sin(double.DegreesToRadians(azimuth + (36 * n))) * Math.Cos(double.DegreesToRadians(elevation)))
            + ((n % 2 == 0 ? 0.25 : -0.25) * (elevation - 45)) + (n - 4.5);
    }

    public static string Write(Scratch scratch, string header = "")
    {
        StringBuilder text = new($"{header}azimuth_deg,elevation_deg,{string.Join(',', Bands.Select(band => band + "_mm"))}\n");

        // One ring below the horizon keeps the map from fading where satellites rise.
        for (double elevation = -0.5; elevation < 90; elevation++)
        {
            for (double azimuth = 1; azimuth < 360; azimuth += 2)
            {
                text.AppendJoin(',', Bands.Select(band => Millimetres(band, azimuth, elevation)).Prepend(elevation).Prepend(azimuth)
                    .Select(value => value.ToString("0.###", CultureInfo.InvariantCulture))).Append('\n');
            }
        }

        return scratch.Write("sloped.map.csv", text.ToString());
    }
}
