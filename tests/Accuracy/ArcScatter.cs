using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Accuracy;

/// <summary>
/// Judges a map on a short baseline with none of calibration's solver but its range model: GPS single differences in arcs of ten
/// minutes or more, less a constant for each arc and a clock for each epoch. The arcs do not depend on the map.
/// </summary>
internal sealed class ArcScatter
{
    private const int MinArcSeconds = 600;
    private const double SlipCycles = 0.25;

    // Through a fade, the phase can wind on by a whole cycle in small steps. An arc that spans this much has done so.
    private const double WoundCycles = 0.7;

    private readonly Band[] _bands;
    private readonly List<Difference[]> _arcs = [];

    /// <param name="bands">One or two, which an arc must have throughout.</param>
    /// <param name="stations">The mapped one first, each at its solved position.</param>
    public ArcScatter(string[] files, (string Name, Ecef Position)[] stations, Band[] bands, int fromHour, int toHour)
    {
        _bands = bands;
        RunLog log = new(_ => { }, _ => { });
        Catalog catalog = new(files, null, log);
        using DayReader reader = new(catalog.Sources, log, catalog.Stations.ToHashSet());
        DateOnly date = reader.NextDate!.Value;
        StationDay[] days = reader.Take(date);
        DayOrbits sky = new(date, days, catalog.Orbits, log);
        (RangeModel Model, Viewpoint Viewpoint)[] ends = Array.ConvertAll(
            stations,
            station => (new RangeModel(days.Single(day => day.Name == station.Name), sky, null, null), new Viewpoint(station.Position)));
        Dictionary<Satellite, List<Difference>> open = [];
        foreach ((int second, _) in days[0].Epochs.Where(epoch => epoch.Second >= fromHour * 3600 && epoch.Second < toHour * 3600))
        {
            Dictionary<Satellite, Difference> now = days[0].Satellites.Where(satellite => satellite.System == GnssSystem.Gps)
                .Select(satellite => (satellite, Value: DifferenceAt(ends, satellite, second)))
                .Where(entry => entry.Value is not null)
                .ToDictionary(entry => entry.satellite, entry => entry.Value!);
            Continue(open, now);
        }

        Continue(open, []);
        while (CutWoundArc())
        {
        }
    }

    public int Samples => _arcs.Sum(arc => arc.Length);

    /// <summary>The root mean square of each signal: the five of a pair, or the one carrier.</summary>
    /// <param name="wrapped">Whole cycles that an arc is off its own datum do not count, with the map or without.</param>
    public double[] MillimetresWith(MultipathMap? map, bool wrapped = false)
    {
        double[][] left = [.. _bands.Select((band, i) =>
        {
            double Corrected(Difference one) => one.Mm[i] - (map?.MillimetresAt(one.Look, band) ?? 0);
            double cycleMm = 1000 * band.WavelengthMetres();
            Dictionary<(int, int), double> cycles = wrapped
                ? Project((_, one) => Corrected(one)).ToDictionary(row => (row.Arc, row.Second), row => Math.Round(row.Mm / cycleMm))
                : [];
            return Project((arc, one) => Corrected(one) - (cycleMm * cycles.GetValueOrDefault((arc, one.Second)))).Select(row => row.Mm)
                .ToArray();
        })];
        Combination[] signals = _bands is [var first, var second] ? Combination.FiveOf(first, second) : [new("", 1, 0)];
        return Array.ConvertAll(signals, signal => Math.Sqrt(left[0].Zip(left[^1], signal.Of).Average(value => value * value)));
    }

    public double[] GainsOf(MultipathMap map, bool wrapped = false) =>
        [.. MillimetresWith(map, wrapped).Zip(MillimetresWith(null, wrapped), (after, before) => 100 * (1 - (after / before)))];

    private Difference? DifferenceAt((RangeModel Model, Viewpoint Viewpoint)[] ends, Satellite satellite, int second)
    {
        (double[] mm, LookAngle look, int signals, bool lost) = (new double[_bands.Length], default, 0, false);
        foreach (((RangeModel model, Viewpoint viewpoint), int sign) in ends.Zip([1, -1]))
        {
            if (model.Observed.RowOf(second) is not (>= 0 and int row)
                || !model.TrySight(viewpoint, satellite, second, row, out Sighting sighting)
                || sighting.ElevationDegrees < RangeModel.MaskDegrees
                || !Array.TrueForAll(_bands, band => model.CarrierOf(sighting, band).HasPhase))
            {
                return null;
            }

            look = sign > 0 ? sighting.Look : look;
            foreach ((int i, Band band) in _bands.Index())
            {
                Carrier carrier = model.CarrierOf(sighting, band);
                mm[i] += sign * 1000 * model.PhaseMetres(sighting, band, carrier);
                (signals, lost) = ((signals * 64) + carrier.PhaseRank, lost || carrier.LostLock);
            }
        }

        return new Difference(second, look, mm, signals, lost);
    }

    private void Continue(Dictionary<Satellite, List<Difference>> open, Dictionary<Satellite, Difference> now)
    {
        double Step(Satellite satellite, int band) => now[satellite].Mm[band] - open[satellite][^1].Mm[band];
        double[] steps = [.. open.Keys.Where(now.ContainsKey).Select(satellite => Step(satellite, 0)).Order()];
        foreach ((Satellite satellite, List<Difference> arc) in open.ToArray())
        {
            if (!now.TryGetValue(satellite, out Difference? next) || next.LostLock || next.Signals != arc[^1].Signals
                || _bands.Index().Any(band =>
                    Math.Abs(Step(satellite, band.Index) - steps[steps.Length / 2]) > SlipCycles * 1000 * band.Item.WavelengthMetres()))
            {
                Keep([.. arc]);
                open.Remove(satellite);
            }
        }

        foreach ((Satellite satellite, Difference next) in now)
        {
            (open.GetValueOrDefault(satellite) ?? (open[satellite] = [])).Add(next);
        }
    }

    private void Keep(Difference[] arc) =>
        _arcs.AddRange(arc is [var first, .., var last] && last.Second - first.Second >= MinArcSeconds ? [arc] : []);

    // The worst first, since it bends the clocks of the others.
    private bool CutWoundArc()
    {
        (int Arc, int Second, double Cycles)[] worst = _bands.Index()
            .SelectMany(band => Project((_, one) => one.Mm[band.Index] / 1000 / band.Item.WavelengthMetres()).GroupBy(row => row.Arc))
            .MaxBy(arc => arc.Max(row => row.Mm) - arc.Min(row => row.Mm))!.OrderBy(row => row.Second).ToArray();
        if (worst.Max(row => row.Cycles) - worst.Min(row => row.Cycles) < WoundCycles)
        {
            return false;
        }

        int second = worst.Zip(worst[1..]).MaxBy(step => Math.Abs(step.Second.Cycles - step.First.Cycles)).Second.Second;
        Difference[] wound = _arcs[worst[0].Arc];
        _arcs.Remove(wound);
        Keep(Array.FindAll(wound, one => one.Second < second));
        Keep(Array.FindAll(wound, one => one.Second >= second));
        return true;
    }

    // Least squares for the arcs' constants, with the clocks eliminated. An arc that is alone at an epoch says nothing there.
    private (int Arc, int Second, double Mm)[] Project(Func<int, Difference, double> quantity)
    {
        (int Arc, int Second, double Mm)[][] epochs =
        [
            .. _arcs.SelectMany((arc, number) => arc.Select(one => (number, one.Second, quantity(number, one) - quantity(number, arc[0]))))
                .GroupBy(row => row.Second).Select(epoch => epoch.ToArray()).Where(epoch => epoch.Length > 1),
        ];
        NormalEquations normals = new(_arcs.Count);
        foreach ((int Arc, int Second, double Mm)[] epoch in epochs)
        {
            foreach ((int arc, _, double millimetres) in epoch)
            {
                double[] partials = new double[_arcs.Count];
                Array.ForEach(epoch, other => partials[other.Arc] = (other.Arc == arc ? 1 : 0) - (1.0 / epoch.Length));
                normals.Add(partials, millimetres - epoch.Average(other => other.Mm), 1);
            }
        }

        double[] constants = normals.Solve([.. _arcs.Select(_ => 1e-11)]);
        return
        [
            .. epochs.SelectMany(epoch => epoch.Select(one =>
                one with { Mm = one.Mm - constants[one.Arc] - epoch.Average(other => other.Mm - constants[other.Arc]) })),
        ];
    }

    private sealed record Difference(int Second, LookAngle Look, double[] Mm, int Signals, bool LostLock);
}
