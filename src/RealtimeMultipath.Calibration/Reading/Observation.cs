using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Reading;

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

    public readonly double Metres(double wavelengthMetres) => Phase * (PhaseInCycles ? wavelengthMetres : 1);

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
