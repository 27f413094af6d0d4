using System.Numerics;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>A station's position from a day of pseudoranges, good to a metre or two: the check on what its files state.</summary>
internal static class CodePosition
{
    private static readonly Ecef NearEarthsCentre = new(0, 0, 1);

    /// <summary>Whether the day has the orbits and ranges that a position needs, however well they fit each other.</summary>
    public static bool HasEnoughSatellites(RangeModel model) => ShiftOf(model.At(NearEarthsCentre, rough: true)) is not null;

    /// <summary>For a station that states no position, or a wrong one. Null if there are too few satellites.</summary>
    public static Ecef? FromScratch(RangeModel model)
    {
        Ecef position = NearEarthsCentre;
        for (int step = 0; step < 8; step++)
        {
            position += ShiftOf(model.At(position, rough: true)) ?? default;
        }

        return position.IsOnEarth() ? position + ShiftOf(model.At(position)) : null;
    }

    /// <returns>What to add to the modelled position; null if there are too few satellites.</returns>
    public static Ecef? ShiftOf(StationResiduals station)
    {
        // The other systems' broadcast clocks need group delays, which are not read.
        List<Residual> sparse = [.. ResidualsOf(station)];
        List<Residual> gps = sparse.FindAll(residual => residual.Satellite.System == GnssSystem.Gps);
        return ShiftOf(gps.Count * 5 >= sparse.Count ? gps : sparse);
    }

    /// <summary>A receiver's position from its differences to a nearby station's pseudoranges, which a short time is enough for.</summary>
    /// <param name="epochs">The reference's.</param>
    public static Ecef? Against(StationResiduals reference, RangeModel model, Ecef rough, (int Second, int Row)[] epochs)
    {
        RangeModel other = reference.Model;
        Viewpoint own = new(rough);
        Viewpoint theirs = new(reference.Position);
        List<Residual> residuals = [];
        foreach ((int second, int row) in epochs)
        {
            foreach (Satellite satellite in model.Observed.Satellites)
            {
                if (model.TrySight(own, satellite, second, model.Observed.RowOf(second), out Sighting here)
                    && here.ElevationDegrees >= RangeModel.MaskDegrees
                    && other.TrySight(theirs, satellite, second, row, out Sighting there)
                    && Array.FindAll(model.Observed.BandsOf(satellite), band =>
                        model.CarrierOf(here, band).HasCode && other.CarrierOf(there, band).HasCode) is [var band, ..])
                {
                    double metres = model.CarrierOf(here, band).CodeMetres - other.CarrierOf(there, band).CodeMetres;
                    residuals.Add(new Residual(here.Epoch, satellite, here.Direction, metres - here.RangeMetres + there.RangeMetres));
                }
            }
        }

        return rough + ShiftOf(residuals);
    }

    private static Ecef? ShiftOf(List<Residual> residuals)
    {
        Residual[][] epochs =
        [
            .. residuals.GroupBy(residual => (residual.Epoch, residual.Satellite.System))
                .Select(epoch => epoch.ToArray()).Where(epoch => epoch.Length >= 4),
        ];
        if (epochs.Length < 2)
        {
            return null;
        }

        Ecef shift = default;
        for (int round = 0; round < 3; round++)
        {
            double Misfit(Residual residual) =>
                residual.Metres + shift.Dot(new Ecef(residual.Direction.X, residual.Direction.Y, residual.Direction.Z));
            double[][] misfits = Array.ConvertAll(
                epochs,
                epoch => epoch.Select(Misfit).Median() is var clock ? Array.ConvertAll(epoch, residual => Misfit(residual) - clock) : []);
            double limit = 3 + (8 * misfits.SelectMany(epoch => epoch).Select(Math.Abs).Median());
            NormalEquations normals = new(3);
            foreach ((Residual[] epoch, double[] values) in epochs.Zip(misfits))
            {
                int[] kept = [.. Enumerable.Range(0, epoch.Length).Where(i => Math.Abs(values[i]) <= limit)];
                Vector3 mean = kept.Aggregate(Vector3.Zero, (sum, i) => sum + (epoch[i].Direction / kept.Length));
                foreach (int i in kept)
                {
                    Vector3 partial = mean - epoch[i].Direction;
                    normals.Add([partial.X, partial.Y, partial.Z], values[i], 1);
                }
            }

            double[] step = normals.Solve([1e-6, 1e-6, 1e-6]);
            shift += new Ecef(step[0], step[1], step[2]);
        }

        return shift;
    }

    // Every five minutes, and free of the ionosphere where the station tracks a pair of carriers.
    private static IEnumerable<Residual> ResidualsOf(StationResiduals station)
    {
        CarrierPair?[] pairs = PhaseCounts.PairsOf(station.Counts, station.Counts);
        foreach (Sighting sighting in station.Sightings.Where(sighting => sighting.Epoch % 10 == 0))
        {
            double Code(Band band) =>
                station.Model.CarrierOf(sighting, band) is { HasCode: true } carrier ? carrier.CodeMetres : double.NaN;
            DayOrbits.SatelliteOrbit track = station.Model.Sky[sighting.Satellite]!;
            double metres = pairs[(int)sighting.Satellite.System] is var (first, second)
                ? Combination.IonosphereFree(track.WavelengthMetres(first), track.WavelengthMetres(second)).Of(Code(first), Code(second))
                : Code(station.Model.Observed.BandsOf(sighting.Satellite)[0]);
            if (double.IsFinite(metres))
            {
                yield return new Residual(sighting.Epoch, sighting.Satellite, sighting.Direction, metres - sighting.RangeMetres);
            }
        }
    }

    private readonly record struct Residual(int Epoch, Satellite Satellite, Vector3 Direction, double Metres);
}
