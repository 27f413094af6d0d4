using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>What a file says about its station.</summary>
/// <param name="Position">The marker's, as stated.</param>
/// <param name="Eccentricity">From the marker to the antenna, in metres.</param>
internal readonly record struct Setup(Ecef? Position, (double Up, double East, double North) Eccentricity, string? Antenna);

/// <summary>The best signal of one carrier at one epoch. Ranks start at 1, the best; 0 means none.</summary>
internal struct Carrier
{
    public double CodeMetres;
    public double Phase;
    public bool PhaseInCycles;
    public byte CodeRank;
    public byte PhaseRank;
    private byte _lostRank;

    public readonly bool IsComplete => CodeRank > 0 && PhaseRank > 0;

    /// <summary>A slip on a signal that ranks lower than the one in use does not matter.</summary>
    public readonly bool LostLock => _lostRank > 0 && _lostRank <= PhaseRank;

    public void OfferCode(int rank, double metres)
    {
        if (CodeRank == 0 || rank < CodeRank)
        {
            (CodeRank, CodeMetres) = ((byte)rank, metres);
        }
    }

    public void OfferPhase(int rank, double phase, bool inCycles)
    {
        if (PhaseRank == 0 || rank < PhaseRank)
        {
            (PhaseRank, Phase, PhaseInCycles) = ((byte)rank, phase, inCycles);
        }
    }

    public void NoteLostLock(int rank) => _lostRank = (byte)(_lostRank == 0 ? rank : Math.Min(_lostRank, rank));
}

/// <summary>One satellite at one epoch, on the two carriers of <see cref="Bands.PairOf"/>.</summary>
internal struct Observation
{
    public Carrier First;
    public Carrier Second;
    public float TagOffsetSeconds;

    public readonly bool IsComplete => First.IsComplete && Second.IsComplete;
}

/// <summary>One station's observations of one day, filled in any order from any number of files.</summary>
internal sealed class StationDay(string name, Setup setup)
{
    private readonly Observation[]?[]?[] _hours = new Observation[]?[]?[Satellite.IndexCount];
    private readonly bool[] _hasEpoch = new bool[Day.Epochs];
    private readonly SortedList<int, Satellite> _satellites = [];

    public string Name => name;

    public Setup Setup { get; set; } = setup;

    public Dictionary<Satellite, int> GlonassChannels { get; } = [];

    public IList<Satellite> Satellites => _satellites.Values;

    public int EpochCount => _hasEpoch.Count(has => has);

    /// <summary>The carrier to fill. Between epochs it is the next epoch's, so that a slip there is not forgotten.</summary>
    public ref Carrier CarrierAt(Satellite satellite, Slot slot, bool second)
    {
        if (_hours[satellite.Index] is not { } hours)
        {
            hours = _hours[satellite.Index] = new Observation[24][];
            _satellites.Add(satellite.Index, satellite);
        }

        ref Observation observation = ref (hours[slot.Epoch / Day.EpochsPerHour] ??= new Observation[Day.EpochsPerHour])[
            slot.Epoch % Day.EpochsPerHour
        ];
        if (slot.IsOnEpoch)
        {
            (_hasEpoch[slot.Epoch], observation.TagOffsetSeconds) = (true, slot.OffsetSeconds);
        }

        return ref second ? ref observation.Second : ref observation.First;
    }

    /// <summary>Empty if the satellite was not seen in that hour.</summary>
    public ReadOnlySpan<Observation> HourOf(Satellite satellite, int hour) => _hours[satellite.Index]?[hour];
}
