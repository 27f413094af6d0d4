using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>What <see cref="SkyRanges"/> is to a stream's ephemerides, for an archive that may hold precise orbits alone.</summary>
internal sealed class ArchiveRanges
{
    // One orbit and one clock rate serve this long. It is the usual interval of an SP3 file, whose clocks are exact at those instants.
    private const long PieceTicks = 5 * TimeSpan.TicksPerMinute;

    private readonly OrbitArchive _orbits;
    private readonly SkyRanges _ranges = new();
    private readonly Piece?[] _pieces = new Piece?[Satellite.IndexCount];

    public ArchiveRanges(OrbitArchive orbits, Ecef station)
    {
        _orbits = orbits;
        _ranges.SetStation(station);
    }

    /// <summary>Ask in order of time.</summary>
    /// <returns>Null without an orbit.</returns>
    public SatelliteSight? Sight(Satellite satellite, GpsTime time)
    {
        GpsTime start = new(time.Ticks / PieceTicks * PieceTicks);
        if (Compute(satellite, start, time) is not { } sight)
        {
            return null;
        }

        double offsetMetres = 0;
        if (_pieces[satellite.Index] is { } last && time.DistanceTo(last.Start) <= Cleaner.Memory)
        {
            SatelliteSight continued = last.Start == start ? sight : Compute(satellite, last.Start, time) ?? sight;
            offsetMetres = last.OffsetMetres + continued.RangeMetres - sight.RangeMetres;
        }

        _pieces[satellite.Index] = new Piece(start, offsetMetres);
        return sight with { RangeMetres = sight.RangeMetres + offsetMetres };
    }

    private SatelliteSight? Compute(Satellite satellite, GpsTime start, GpsTime time) =>
        _orbits.StateAt(satellite, start, (time - start).TotalSeconds) is { } state
            ? _ranges.Sight(satellite.System, new StateVector(state.Position, state.Velocity), state.ClockSeconds)
            : null;

    /// <param name="OffsetMetres">Joins its ranges to those of the piece before.</param>
    private readonly record struct Piece(GpsTime Start, double OffsetMetres);
}
