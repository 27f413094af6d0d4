using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Accuracy;

/// <summary>GPS's MP1 and MP2 by the textbook, on every epoch of a file. Only parsers and orbits are the product's.</summary>
internal sealed class ClosedFormula
{
    private const double Alpha = 1575.42 * 1575.42 / (1227.6 * 1227.6);

    private readonly Dictionary<Satellite, List<Epoch>> _tracks = [];

    public ClosedFormula(string observations, string navigation)
    {
        ILookup<Satellite, Ephemeris> orbits = NavigationFile.Read(navigation).Ephemerides.ToLookup(orbit => orbit.Satellite);
        using Stream file = Decompression.Open(observations);
        ObservationReader reader = new(file, observations);
        Horizon horizon = new(reader.Header.Position!.Value);
        string[] types = [.. reader.Header.TypesOf(GnssSystem.Gps).Select(type => type.Code)];
        int[] columns = Array.ConvertAll<string, int>(
            reader.Header.Version < 3 ? ["C1", "L1", "P2", "L2"] : ["C1C", "L1C", "C2W", "L2W"], code => Array.IndexOf(types, code));
        while (reader.Read())
        {
            for (int i = 0; i < reader.Record.SatelliteCount; i++)
            {
                (Satellite satellite, GpsTime time) = (reader.Record.SatelliteAt(i), reader.Record.Time!.Value);
                if (satellite.System == GnssSystem.Gps
                    && Array.ConvertAll(columns, column => reader.Record.ValuesAt(i)[column]) is [var p1, var l1, var p2, var l2]
                    && p1.Value * l1.Value * p2.Value * l2.Value != 0
                    && orbits[satellite].MinBy(orbit => orbit.ReferenceTime.DistanceTo(time)) is { } nearest
                    && horizon.LookAt(nearest.PositionAt(time)).ElevationDegrees >= 10)
                {
                    (double phase1, double phase2) = (l1.Value * 299.792458 / 1575.42, l2.Value * 299.792458 / 1227.6);
                    _tracks.TryAdd(satellite, []);
                    _tracks[satellite].Add(new Epoch(
                        time,
                        p1.Value - ((1 + (2 / (Alpha - 1))) * phase1) + (2 / (Alpha - 1) * phase2),
                        p2.Value - (2 * Alpha / (Alpha - 1) * phase1) + (((2 * Alpha / (Alpha - 1)) - 1) * phase2),
                        phase1 - phase2,
                        ((l1.LockFlags | l2.LockFlags) & 1) != 0));
                }
            }
        }

        IntervalSeconds = _tracks.Values.Min(track => track.Zip(track.Skip(1), (a, b) => (b.Time - a.Time).TotalSeconds).Append(60).Min());
    }

    private double IntervalSeconds { get; }

    /// <summary>An arc ends with a missing epoch, a flag, or a step in the difference of the phases.</summary>
    public (double Mp1, double Mp2) Metres(double stepMetres = 0.15, double minArcMinutes = 0)
    {
        List<List<Epoch>> arcs = [];
        foreach (List<Epoch> track in _tracks.Values)
        {
            foreach ((int i, Epoch epoch) in track.Index())
            {
                bool goesOn = i > 0 && !epoch.Flagged && (epoch.Time - track[i - 1].Time).TotalSeconds < 1.5 * IntervalSeconds
                    && Math.Abs(epoch.GeometryFree - track[i - 1].GeometryFree) <= stepMetres;
                arcs.AddRange(goesOn ? [] : [[]]);
                arcs[^1].Add(epoch);
            }
        }

        double Rms(Func<Epoch, double> value) => Math.Sqrt(arcs.Where(arc => arc.Count * IntervalSeconds >= 60 * minArcMinutes)
            .SelectMany(arc => arc.Average(value) is var mean ? arc.Select(epoch => Math.Pow(value(epoch) - mean, 2)) : []).Average());
        return (Rms(epoch => epoch.Mp1), Rms(epoch => epoch.Mp2));
    }

    private sealed record Epoch(GpsTime Time, double Mp1, double Mp2, double GeometryFree, bool Flagged);
}
