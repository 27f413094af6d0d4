using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>What a file says about its station.</summary>
/// <param name="Position">The marker's, as stated.</param>
/// <param name="Eccentricity">From the marker to the antenna, in metres.</param>
internal readonly record struct Setup(Ecef? Position, (double Up, double East, double North) Eccentricity, string? Antenna);

/// <summary>One station's observations of one day, filled in any order from any number of files.</summary>
internal sealed class StationDay(string name, Setup setup)
{
    private readonly Observation[]?[]?[] _hours = new Observation[]?[]?[Satellite.IndexCount];
    private readonly bool[] _hasEpoch = new bool[Day.Epochs];
    private readonly SortedList<int, Satellite> _satellites = [];
    private readonly Dictionary<(Satellite Satellite, Band Band), Carrier[]?[]> _thirds = [];

    public string Name => name;

    public Setup Setup { get; set; } = setup;

    public Dictionary<Satellite, int> GlonassChannels { get; } = [];

    public IList<Satellite> Satellites => _satellites.Values;

    /// <summary>The carriers seen beyond the two of each satellite's system.</summary>
    public IEnumerable<(Satellite Satellite, Band Band)> ThirdBands => _thirds.Keys;

    public int EpochCount => _hasEpoch.Count(has => has);

    /// <summary>The carrier to fill. Between epochs it is the next epoch's, so that a slip there is not forgotten.</summary>
    public ref Carrier CarrierAt(Satellite satellite, Band band, Slot slot)
    {
        (Band first, Band second) = Bands.PairOf(satellite.System)!.Value;
        (int hour, int at) = Math.DivRem(slot.Epoch, Day.EpochsPerHour);
        if (band != first && band != second)
        {
            Carrier[]?[] third = _thirds.GetValueOrDefault((satellite, band)) ?? (_thirds[(satellite, band)] = new Carrier[24][]);
            return ref (third[hour] ??= new Carrier[Day.EpochsPerHour])[at];
        }

        if (_hours[satellite.Index] is not { } hours)
        {
            hours = _hours[satellite.Index] = new Observation[24][];
            _satellites.Add(satellite.Index, satellite);
        }

        ref Observation observation = ref (hours[hour] ??= new Observation[Day.EpochsPerHour])[at];
        if (slot.IsOnEpoch)
        {
            (_hasEpoch[slot.Epoch], observation.TagOffsetSeconds) = (true, slot.OffsetSeconds);
        }

        return ref band == second ? ref observation.Second : ref observation.First;
    }

    /// <summary>Of a satellite and band that were seen on this day.</summary>
    public Carrier Read(Satellite satellite, Band band, int epoch)
    {
        (Band first, Band second) = Bands.PairOf(satellite.System)!.Value;
        (int hour, int at) = Math.DivRem(epoch, Day.EpochsPerHour);
        Observation pair = _hours[satellite.Index]?[hour]?[at] ?? default;
        return band == first ? pair.First : band == second ? pair.Second : _thirds[(satellite, band)][hour]?[at] ?? default;
    }

    /// <summary>Empty if the satellite was not seen in that hour.</summary>
    public ReadOnlySpan<Observation> HourOf(Satellite satellite, int hour) => _hours[satellite.Index]?[hour];
}
