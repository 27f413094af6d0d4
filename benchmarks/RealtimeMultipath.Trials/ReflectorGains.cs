using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Trials;

/// <summary>
/// What the search for reflectors adds in a real network. A map of one half of the day is judged on the other half. Its satellites
/// fly other tracks, as those of every system but GPS do from one day to the next.
/// </summary>
internal static class ReflectorGains
{
    private static readonly GpsTime Noon = Day.TimeOf(new DateOnly(2021, 1, 1), 0).AddSeconds(12 * 3600);
    private static readonly Period Morning = new(null, Noon);
    private static readonly Period Afternoon = new(Noon, null);

    // Each station is judged against its nearest neighbour.
    private static readonly Dictionary<string, string> Neighbours = new()
    {
        ["DELFT-16"] = "ZEGV",
        ["EIJSDEN"] = "ZEGV",
        ["ROVN"] = "WSRA",
        ["WSRA"] = "ROVN",
        ["ZEGV"] = "DELFT-16",
    };

    public static void Measure(string folder)
    {
        Table.Head("Station", "Map of the", "Reflectors", "GPS L0", "GLONASS L0");
        foreach (bool searches in (bool[])[true, false])
        {
            MeasureHalf("morning", Morning, Afternoon, searches, folder);
            MeasureHalf("afternoon", Afternoon, Morning, searches, folder);
        }
    }

    private static void MeasureHalf(string name, Period mapped, Period judged, bool searches, string folder)
    {
        CalibrationOptions options = new() { SearchesReflectors = searches };
        string output = Path.Combine(folder, $"{name}-{searches}");
        foreach (StationOutcome outcome in Calibrator.Estimate(CatalogOf(mapped), options, output, Gains.Quiet).Outcomes)
        {
            if (outcome.Map is not { } map)
            {
                continue;
            }

            string station = outcome.Station.Name;
            Dictionary<string, MultipathMap> maps = new() { [station] = map };
            Gains gains =
                new(Evaluator.Run(CatalogOf(judged), station, Neighbours[station], maps, new Dictionary<string, Ecef>(), Gains.Quiet));

            // Its place among the five signals.
            const int IonosphereFree = 3;
            double[] percents = [gains[GnssSystem.Gps][IonosphereFree], gains[GnssSystem.Glonass][IonosphereFree]];
            Table.Row(station, name, searches ? "with" : "without", Table.Cells(percents));
        }
    }

    private static Catalog CatalogOf(Period period)
    {
        Catalog catalog = new(Directory.GetFiles(TestData.PathOf("networks/netherlands-2021")), null, Gains.Quiet);
        catalog.Restrict(period);
        return catalog;
    }
}
