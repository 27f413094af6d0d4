using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>Observed minus modelled on a pair of carriers, in metres, for one satellite at one epoch.</summary>
/// <param name="NarrowCode">See <see cref="Wavelengths.NarrowCode"/>.</param>
/// <param name="Sighting">Its place among the station's sightings.</param>
/// <param name="Lock">Counts the satellite's flagged slips and changes of signal.</param>
internal readonly record struct Residual(
    double First, double Second, double NarrowCode, int Sighting, int Epoch, short Lock, Satellite Satellite)
{
    public double GeometryFree => First - Second;
}

/// <summary>A station's residuals on one pair of carriers for each system, in the order of its sightings.</summary>
internal sealed class PairResiduals
{
    private readonly Wavelengths?[] _wavelengths = new Wavelengths?[Satellite.IndexCount];

    /// <param name="pairs">By system.</param>
    public PairResiduals(StationResiduals station, CarrierPair?[] pairs)
    {
        Station = station;
        RangeModel model = station.Model;
        List<Residual> residuals = new(station.Sightings.Length);
        var locks = new (short Count, int Ranks)[Satellite.IndexCount];
        for (int place = 0; place < station.Sightings.Length; place++)
        {
            ref readonly Sighting sighting = ref station.Sightings[place];
            if (pairs[(int)sighting.Satellite.System] is not var (firstBand, secondBand))
            {
                continue;
            }

            Carrier first = model.CarrierOf(sighting, firstBand);
            Carrier second = model.CarrierOf(sighting, secondBand);
            bool isComplete = first.HasPhase && first.HasCode && second.HasPhase && second.HasCode;
            ref (short Count, int Ranks) state = ref locks[sighting.Satellite.Index];
            int ranks = isComplete ? (first.PhaseRank << 8) | second.PhaseRank : state.Ranks;
            state = ((short)(state.Count + (first.LostLock || second.LostLock || ranks != state.Ranks ? 1 : 0)), ranks);
            if (isComplete)
            {
                DayOrbits.SatelliteOrbit track = model.Sky[sighting.Satellite]!;
                Wavelengths lengths = _wavelengths[sighting.Satellite.Index]
                    ??= new Wavelengths(track.WavelengthMetres(firstBand), track.WavelengthMetres(secondBand));
                residuals.Add(new Residual(
                    model.PhaseMetres(sighting, firstBand, first),
                    model.PhaseMetres(sighting, secondBand, second),
                    lengths.NarrowCode(first.CodeMetres, second.CodeMetres) - sighting.RangeMetres,
                    place,
                    sighting.Epoch,
                    state.Count,
                    sighting.Satellite));
            }
        }

        Residuals = [.. residuals];
    }

    public StationResiduals Station { get; }

    public Residual[] Residuals { get; }

    public Wavelengths WavelengthsOf(Satellite satellite) => _wavelengths[satellite.Index]!;

    public ref readonly Sighting SightingOf(in Residual residual) => ref Station.Sightings[residual.Sighting];
}
