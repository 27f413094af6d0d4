namespace RealtimeMultipath.Service.Probing;

/// <summary>Sums up how one band's signals differ between a raw and a corrected stream.</summary>
internal sealed class BandSums
{
    // A legacy phase is the sum of two fields. When its code moves, that sum may differ in its last digits.
    private const double RoundingMm = 1e-3;

    private long _phases;
    private long _changedPhases;
    private double _sumMm;
    private double _squaredMm;
    private double _largestMm;
    private long _heldBack;
    private long _codes;
    private long _changedCodes;
    private double _squaredCodeMetres;

    /// <param name="metres">Raw less corrected.</param>
    public void AddPhase(double metres)
    {
        double mm = 1000 * metres;
        _phases++;
        _changedPhases += Math.Abs(mm) > RoundingMm ? 1 : 0;
        _sumMm += mm;
        _squaredMm += mm * mm;
        _largestMm = Math.MaxMagnitude(_largestMm, mm);
    }

    /// <inheritdoc cref="AddPhase"/>
    public void AddCode(double metres)
    {
        _codes++;
        _changedCodes += Math.Abs(1000 * metres) > RoundingMm ? 1 : 0;
        _squaredCodeMetres += metres * metres;
    }

    public void AddHeldBack() => _heldBack++;

    public BandCorrections Report(Band band)
    {
        double meanMm = Math.Round(_sumMm / Math.Max(1, _phases), 2);
        double rmsMm = Math.Round(Math.Sqrt(_squaredMm / Math.Max(1, _phases)), 2);
        return new BandCorrections($"{band}", _phases, _changedPhases, meanMm, rmsMm, Math.Round(_largestMm, 2))
        {
            HeldBack = _heldBack,
            CodesChanged = _changedCodes,
            CodeRmsM = Math.Round(Math.Sqrt(_squaredCodeMetres / Math.Max(1, _codes)), 3),
        };
    }
}
