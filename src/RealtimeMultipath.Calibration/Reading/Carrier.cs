namespace RealtimeMultipath.Calibration.Reading;

/// <summary>
/// The best signal of one carrier at one epoch. Ranks start at 1, the best; 0 means none. It takes 16 bytes, since a day at
/// 1 Hz has ten million of them.
/// </summary>
internal struct Carrier
{
    // RTCM's own resolution, with which 32 bits reach twice as far as a geostationary satellite.
    private const double CodeUnitMetres = 0.02;
    private const byte InCycles = 0x80;

    private double _phase;
    private uint _code;
    private byte _codeRank;
    private byte _phaseRankAndUnit;
    private byte _lostRank;

    /// <summary>Of the phase's signal; 0 if unknown.</summary>
    public byte StrengthDbHz { readonly get; private set; }

    public readonly int PhaseRank => _phaseRankAndUnit & ~InCycles;

    public readonly bool HasPhase => PhaseRank > 0;

    public readonly bool IsPhaseInCycles => _phaseRankAndUnit >= InCycles;

    public readonly int CodeRank => _codeRank;

    public readonly bool HasCode => _codeRank > 0;

    public readonly double CodeMetres => _code * CodeUnitMetres;

    /// <summary>A slip on a signal that ranks lower than the one in use does not matter.</summary>
    public readonly bool LostLock => _lostRank > 0 && _lostRank <= PhaseRank;

    /// <summary>A slip was flagged, whether or not there is a phase.</summary>
    public readonly bool IsFlagged => _lostRank > 0;

    public readonly double PhaseMetres(double wavelengthMetres) => _phase * (IsPhaseInCycles ? wavelengthMetres : 1);

    public void OfferCode(int rank, double metres)
    {
        if ((_codeRank == 0 || rank < _codeRank) && metres is > 0 and < uint.MaxValue * CodeUnitMetres)
        {
            _codeRank = (byte)rank;
            _code = (uint)Math.Round(metres / CodeUnitMetres);
        }
    }

    public void OfferPhase(int rank, double phase, bool inCycles, double strengthDbHz)
    {
        if (!HasPhase || rank < PhaseRank)
        {
            _phaseRankAndUnit = (byte)(rank | (inCycles ? InCycles : 0));
            _phase = phase;
            StrengthDbHz = strengthDbHz is > 0 and < 100 ? (byte)Math.Ceiling(strengthDbHz) : default;
        }
    }

    public void NoteLostLock(int rank) => _lostRank = (byte)(_lostRank == 0 ? rank : Math.Min(_lostRank, rank));
}
