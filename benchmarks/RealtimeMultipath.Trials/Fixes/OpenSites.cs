using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>
/// What cleaning does to real stations under an open sky, where it should change little, and what a lone station's map gains.
/// </summary>
internal static class OpenSites
{
    private const double MaskDegrees = 15;

    public static void Measure(string folder)
    {
        static string[] In(string network, string pattern) =>
            [.. Directory.GetFiles(TestData.PathOf($"networks/{network}"), pattern).Order()];
        string[] morp = In("northumberland-2014", "morp*");
        (string Name, string Observations, string[] Navigation, string[][] Earlier)[] sites =
        [
            ("MORP", morp[^2], [morp[^1]], [morp[^4..^2], morp[^6..^2], morp[^8..^2]]),
            ("NSLG", In("northumberland-2014", "nslg036*d.Z")[0], In("northumberland-2014", "nslg036*")[1..], []),
            ("RREF", In("rosalia-2025", "rref0010.25o*")[0], In("rosalia-2025", "rref0010.25p*"), []),
            ("NYA1", In("nya1-2024", "*1280000*MO*")[0], In("nya1-2024", "*1280000*N.rnx*"), [In("nya1-2024", "*1270000*")]),
        ];
        Table.Head("Station", "Phases above 15° that stay", "MP1, raw", "MP1, clean", "Code position moves by", "MP1 with the map alone");
        foreach ((string name, string raw, string[] navigation, string[][] earlier) in sites)
        {
            OrbitStore orbits = Rewriting.OrbitsIn(navigation);
            string clean = Rewriting.Cleaned(raw, orbits, null, Path.Combine(folder, "clean.obs"));
            GpsResidual[] before = Above(raw, orbits);
            GpsResidual[] after = Above(clean, orbits);
            Table.Row(
                name,
                $"{100.0 * CountPhases(clean, orbits) / CountPhases(raw, orbits):0.0} %",
                $"{Mp1Metres(before, before):0.000} m",
                $"{Mp1Metres(before, after):0.000} m",
                $"{PositionShiftMetres(before, after):0.00} m",
                string.Join("; ", earlier.Select((files, i) => OfLoneMap(files, before, Path.Combine(folder, $"{name}{i}")))));
        }
    }

    private static string OfLoneMap(string[] files, GpsResidual[] nextDay, string folder)
    {
        Catalog catalog = new(files, null, Gains.Quiet);
        var outcome = Calibrator.Calibrate(catalog, new CalibrationOptions(), folder, Gains.Quiet).Single();
        string days = outcome.Station.Days.Count == 1 ? "1 day" : $"{outcome.Station.Days.Count} days";
        if (outcome.Map is null)
        {
            return $"{days}: not written";
        }

        LayerReader map = new(outcome.Map);
        GpsResidual[] corrected = Array.ConvertAll(nextDay, one =>
        {
            map.Turn(GnssSystem.Gps, one.Look);
            SignalName signal = new(GnssSystem.Gps, one.Band, one.Band == Band.L1 ? 'C' : 'W');
            return one with { CodeMetres = one.CodeMetres - map.Read(signal, one.Band.WavelengthMetres()).CodeMetres };
        });
        return $"{days}: {Mp1Metres(nextDay, corrected):0.000} m, position moves by {PositionShiftMetres(nextDay, corrected):0.00} m";
    }

    private static GpsResidual[] Above(string path, OrbitStore orbits) =>
        [.. GpsResiduals.Of(path, orbits).Where(one => one.Look.ElevationDegrees > MaskDegrees && double.IsFinite(one.PhaseCycles))];

    /// <summary>Of all systems that have orbits.</summary>
    private static int CountPhases(string path, OrbitStore orbits)
    {
        using Stream stream = Decompression.Open(path);
        ObservationReader reader = new(stream, path);
        Horizon horizon = new(reader.Header.Position!.Value);
        int count = 0;
        while (reader.Read())
        {
            for (int i = 0; i < reader.Record.SatelliteCount; i++)
            {
                Satellite satellite = reader.Record.SatelliteAt(i);
                GpsTime time = reader.Record.Time!.Value;
                if (orbits.Find(satellite, time) is { } orbit && horizon.LookAt(orbit.PositionAt(time)).ElevationDegrees > MaskDegrees)
                {
                    count += reader.Header.TypesOf(satellite.System).Zip(reader.Record.ValuesAt(i).ToArray())
                        .Count(column => column.First.IsPhase && column.Second.Value != 0);
                }
            }
        }

        return count;
    }

    /// <summary>The root mean square of GPS's MP1. Each arc's constant is that of the raw codes, so a bias that is added counts.</summary>
    private static double Mp1Metres(GpsResidual[] raw, GpsResidual[] changed)
    {
        const int MinArcEpochs = 40;
        const double MaxPhaseJumpMetres = 0.5;
        double l1 = Band.L1.WavelengthMetres();
        double l2 = Band.L2.WavelengthMetres();
        var codes = changed.Where(one => one.Band == Band.L1).ToDictionary(one => (one.Time, one.Satellite), one => one.CodeMetres);
        List<double> errors = [];
        foreach (IGrouping<Satellite, GpsResidual> satellite in raw.GroupBy(one => one.Satellite))
        {
            var points = (
                from epoch in satellite.GroupBy(one => one.Time)
                where epoch.Count() == 2
                let first = epoch.First()
                let difference = (first.PhaseCycles * l1) - (epoch.Last().PhaseCycles * l2)
                let reference = (first.PhaseCycles * l1) + (2 * difference / ((l2 * l2 / (l1 * l1)) - 1))
                let lostLock = epoch.Any(one => one.LostLock)
                select (first.Time, Code: first.CodeMetres, Reference: reference, Difference: difference, LostLock: lostLock)).ToArray();
            bool IsBreak(int i) => points[i].LostLock || (points[i].Time - points[i - 1].Time).TotalSeconds > 30
                || Math.Abs(points[i].Difference - points[i - 1].Difference) > MaxPhaseJumpMetres;
            var arcs = Runs.Of(points.Length, IsBreak).Select(run => points[run.Start..run.End]);
            foreach (var arc in arcs.Where(arc => arc.Length >= MinArcEpochs))
            {
                double constant = arc.Average(point => point.Code - point.Reference);
                errors.AddRange(arc.Select(point =>
                    codes.GetValueOrDefault((point.Time, satellite.Key), double.NaN) - point.Reference - constant));
            }
        }

        return Math.Sqrt(errors.Where(double.IsFinite).Average(error => error * error));
    }

    // A position is linear in the codes, so their changes alone give its change.
    private static double PositionShiftMetres(GpsResidual[] raw, GpsResidual[] changed)
    {
        var before = raw.ToDictionary(one => (one.Time, one.Satellite, one.Band), one => one.CodeMetres);
        IEnumerable<GpsResidual[]> epochs = changed.Where(one => one.Band == Band.L1)
            .Select(one => one with { CodeMetres = one.CodeMetres - before[(one.Time, one.Satellite, one.Band)] })
            .GroupBy(one => one.Time)
            .Select(epoch => epoch.ToArray())
            .Where(epoch => epoch.Length > 4);
        return CleanErrors.MedianCodePosition(epochs).Length();
    }
}
