using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>Where each observed satellite was at each epoch: one answer for all stations, so that its errors cancel.</summary>
internal sealed class DaySky
{
    private readonly Track?[] _tracks = new Track[Satellite.IndexCount];

    public DaySky(DateOnly date, StationDay[] stations, OrbitArchive orbits, RunLog log)
    {
        Satellite[] seen = [.. stations.SelectMany(station => station.Satellites).Distinct().OrderBy(satellite => satellite.Index)];
        Cores.ForEach(seen, satellite => _tracks[satellite.Index] = Follow(satellite, date, stations, orbits));
        foreach (IGrouping<GnssSystem, Satellite> system in seen.GroupBy(satellite => satellite.System))
        {
            Satellite[] lacking = [.. system.Where(satellite => this[satellite] is null)];
            string who = lacking.Length == system.Count() ? system.Key.Name() : string.Join(' ', lacking);
            if (lacking.Length > 0)
            {
                log.Warn($"{date.Text()}: no orbits for {who}, so not used. Add a navigation or SP3 file.");
            }
        }
    }

    public Track? this[Satellite satellite] => _tracks[satellite.Index];

    private static Track? Follow(Satellite satellite, DateOnly date, StationDay[] stations, OrbitArchive orbits)
    {
        int? channel = satellite.System != GnssSystem.Glonass ? 0
            : orbits.GlonassChannel(satellite, Day.TimeOf(date, Day.Epochs / 2))
                ?? stations.Select(station => station.GlonassChannels.TryGetValue(satellite, out int stated) ? stated : (int?)null).Max();
        var hours = new SatelliteState?[]?[24];
        foreach (int hour in Enumerable.Range(0, 24).Where(hour => stations.Any(station => !station.HourOf(satellite, hour).IsEmpty)))
        {
            hours[hour] =
            [
                .. Enumerable.Range(hour * Day.EpochsPerHour, Day.EpochsPerHour)
                    .Select(epoch => orbits.StateAt(satellite, Day.TimeOf(date, epoch))),
            ];
        }

        (Band first, Band second) = Bands.PairOf(satellite.System)!.Value;
        return channel is { } known && hours.Any(hour => hour?.Any(state => state is not null) == true)
            ? new Track(new Wavelengths(first.WavelengthMetres(known), second.WavelengthMetres(known)), hours)
            : null;
    }

    public sealed record Track(Wavelengths Wavelengths, SatelliteState?[]?[] Hours);
}
