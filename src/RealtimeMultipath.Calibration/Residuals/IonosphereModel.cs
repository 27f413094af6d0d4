using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Calibration.Slips;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>The large-scale ionosphere over the network, for each three hours: equations 4 and 5 of the paper.</summary>
internal sealed class IonosphereModel
{
    private const int EpochsPerSpan = 3 * Day.EpochsPerHour;

    // Five minutes. The model is so smooth that more epochs add only time.
    private const int EpochStep = 10;
    private const int Terms = 4;

    private readonly Geodetic _origin;
    private readonly double[][] _models;

    /// <summary>Stations with one carrier add nothing, and with none but them the model is zero.</summary>
    public IonosphereModel(IReadOnlyList<StationResiduals> stations)
    {
        _origin = Geodetic.From(stations.Aggregate(default(Ecef), (sum, station) => sum + (station.Position * (1.0 / stations.Count))));
        NormalEquations[] spans = [.. Enumerable.Range(0, Day.Epochs / EpochsPerSpan).Select(_ => new NormalEquations(Terms))];
        foreach (StationResiduals own in stations)
        {
            PairResiduals station = new(own, PhaseCounts.PairsOf(own.Counts, own.Counts));
            foreach (List<Residual> arc in ArcsOf(station).Where(arc => arc.Count >= 3))
            {
                Add(arc, station, _origin, spans[arc[0].Epoch / EpochsPerSpan]);
            }
        }

        _models = Array.ConvertAll(spans, normals => normals.Solve([1e-4, 1e-2, 1e-2, 1e-2]));
    }

    public double SlantTecu(in Sighting sighting, Ecef position) =>
        TermsOf(sighting, position, _origin).Zip(_models[sighting.Epoch / EpochsPerSpan], (term, factor) => term * factor).Sum();

    /// <summary>Fills in <see cref="Sighting.SlantTecu"/>.</summary>
    public void Apply(StationResiduals station)
    {
        foreach (ref Sighting sighting in station.Sightings.AsSpan())
        {
            sighting.SlantTecu = (float)SlantTecu(sighting, station.Position);
        }
    }

    // Equation 5, for the geometry-free phase of one arc. Taking the arc's mean out of the terms stands for its constant.
    private static void Add(List<Residual> arc, PairResiduals station, Geodetic origin, NormalEquations normals)
    {
        Wavelengths lengths = station.WavelengthsOf(arc[0].Satellite);
        double metresPerTecu = Ionosphere.MetresPerTecu(lengths.Second) - Ionosphere.MetresPerTecu(lengths.First);
        double[][] rows = [.. arc.Select(residual => TermsOf(station.SightingOf(residual), station.Station.Position, origin))];
        double[] mean = [.. Enumerable.Range(0, Terms).Select(term => rows.Average(row => row[term]))];
        foreach ((Residual residual, double[] row) in arc.Zip(rows))
        {
            normals.Add(
                [.. row.Zip(mean, (term, centre) => term - centre)],
                (residual.GeometryFree - arc[0].GeometryFree) / metresPerTecu,
                1);
        }
    }

    // Equation 4: the vertical content in latitude and local time, mapped to the slant.
    private static double[] TermsOf(in Sighting sighting, Ecef position, Geodetic origin)
    {
        PiercePoint point = Ionosphere.Pierce(position, new Ecef(sighting.Direction.X, sighting.Direction.Y, sighting.Direction.Z));
        double hours = (((sighting.Epoch % EpochsPerSpan) - (EpochsPerSpan / 2.0)) / Day.EpochsPerHour)
            + (Math.IEEERemainder(point.LongitudeDegrees - origin.LongitudeDegrees, 360) / 15);
        double north = point.LatitudeDegrees - origin.LatitudeDegrees;
        return [point.Obliquity, point.Obliquity * north, point.Obliquity * hours, point.Obliquity * hours * hours];
    }

    private static List<List<Residual>> ArcsOf(PairResiduals station)
    {
        var latest = new Residual[Satellite.IndexCount];
        var arcs = new List<Residual>?[Satellite.IndexCount];
        List<List<Residual>> all = [];
        foreach (ref readonly Residual residual in station.Residuals.AsSpan())
        {
            ref Residual before = ref latest[residual.Satellite.Index];
            ref List<Residual>? arc = ref arcs[residual.Satellite.Index];
            if (arc is null || residual.Epoch / EpochsPerSpan != before.Epoch / EpochsPerSpan
                || SlipLimit.ForIonosphereModel.EndsArc(
                    residual.GeometryFree - before.GeometryFree, residual.Epoch - before.Epoch, residual.Lock != before.Lock))
            {
                arc = [];
                all.Add(arc);
            }

            if (residual.Epoch % EpochStep == 0)
            {
                arc.Add(residual);
            }

            before = residual;
        }

        return all;
    }
}
