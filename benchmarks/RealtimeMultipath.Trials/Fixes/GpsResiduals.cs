using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>One GPS signal of one epoch, less the range. The receiver's clock is still in it. A missing value is NaN.</summary>
internal readonly record struct GpsResidual(
    GpsTime Time, Satellite Satellite, Band Band, LookAngle Look,
    double CodeMetres, double PhaseCycles, double StrengthDbHz, bool LostLock);

/// <summary>Reads the two GPS signals that RTKLIB uses from a RINEX file: C/A on L1 and P(Y) on L2.</summary>
internal static class GpsResiduals
{
    /// <param name="position">Null for the header's.</param>
    public static IEnumerable<GpsResidual> Of(string path, OrbitStore orbits, Ecef? position = null)
    {
        using Stream stream = Decompression.Open(path);
        ObservationReader reader = new(stream, path);
        SkyRanges ranges = new();
        ranges.SetStation(position ?? reader.Header.Position!.Value);
        RinexColumns[] signals = SignalsIn(reader.Header);
        while (reader.Read())
        {
            for (int i = 0; i < reader.Record.SatelliteCount; i++)
            {
                Satellite satellite = reader.Record.SatelliteAt(i);
                GpsTime time = reader.Record.Time!.Value;
                if (satellite.System != GnssSystem.Gps || orbits.Find(satellite, time) is not { } orbit)
                {
                    continue;
                }

                SatelliteSight sight = ranges.Foresee(orbit.Ephemeris, time);
                foreach (RinexColumns signal in signals)
                {
                    yield return ResidualOf(time, satellite, signal, reader.Record.ValuesAt(i), sight);
                }
            }
        }
    }

    public static RinexColumns[] SignalsIn(ObservationHeader header) =>
        Array.FindAll(RinexColumns.Of(GnssSystem.Gps, header.TypesOf(GnssSystem.Gps)), signal => signal.Name.Code is "1C" or "2W");

    private static GpsResidual ResidualOf(
        GpsTime time, Satellite satellite, RinexColumns signal, ReadOnlySpan<ObservedValue> values, SatelliteSight sight)
    {
        static double Known(ObservedValue value) => value.Value == 0 ? double.NaN : value.Value;
        double codeMetres = Known(values[signal.Code]);
        double clockSeconds = (codeMetres - sight.RangeMetres) / Physics.LightMetresPerSecond;
        double rangeMetres = sight.RangeMetres - (sight.RateMetresPerSecond * clockSeconds);
        return new GpsResidual(
            time,
            satellite,
            signal.Name.Band,
            sight.Look,
            codeMetres - rangeMetres,
            Known(values[signal.Phase]) - (rangeMetres / signal.Name.Band.WavelengthMetres()),
            Known(values[signal.Strength]),
            (values[signal.Phase].LockFlags & 1) != 0);
    }
}
