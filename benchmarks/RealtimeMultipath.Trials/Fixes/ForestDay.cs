using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>
/// One day of Rosalia as plain files, which RTKLIB needs: the base under trees, the receiver in the open, and their orbits.
/// </summary>
internal sealed record ForestDay(string Base, string Open, string Navigation, string Date)
{
    public static ForestDay First(string folder) => Unpack(folder, "ract0010.25o.bz2", "rref0010.25o.bz2", "rref0010.25p.gz", "2025/01/01");

    /// <summary>Only its morning was logged, and only GPS has broadcast orbits.</summary>
    public static ForestDay Second(string folder) =>
        Unpack(folder, "ract0020.25o.bz2", "rref0020.25o.bz2", "brdc0020.25n.gz", "2025/01/02");

    /// <returns>Also where both antennas are, as calibration solves them.</returns>
    public (MultipathMap Map, string MapPath, Ecef Base, Ecef Open) Calibrate(string folder, params string[] moreOrbits)
    {
        Catalog catalog = new([Base, Open, Navigation, .. moreOrbits], null, Gains.Quiet);
        var stations = Calibrator.Calibrate(catalog, new CalibrationOptions { Stations = ["RACT"] }, folder, Gains.Quiet)
            .ToDictionary(outcome => outcome.Station.Name, outcome => outcome.Station.Position);
        string path = Path.Combine(folder, "RACT.map");
        return (MapFile.Read(path), path, stations["RACT"], stations["RREF"]);
    }

    private static ForestDay Unpack(string folder, string ofBase, string ofOpen, string navigation, string date)
    {
        string Plain(string name)
        {
            string path = Path.Combine(folder, Path.GetFileNameWithoutExtension(name));
            using Stream packed = Decompression.Open(TestData.PathOf($"networks/rosalia-2025/{name}"));
            using FileStream plain = File.Create(path);
            packed.CopyTo(plain);
            return path;
        }

        return new ForestDay(Plain(ofBase), Plain(ofOpen), Plain(navigation), date);
    }
}
