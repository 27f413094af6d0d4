namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Where a marker is from some date on. Plates move by centimetres a year, and a SINEX position may be decades old.</summary>
/// <param name="Epoch">When it was at <paramref name="Position"/>.</param>
/// <param name="From">When the solution starts to hold.</param>
internal readonly record struct MarkerSolution(
    Ecef Position, Ecef MetresPerYear = default, DateTime Epoch = default, DateTime From = default);

/// <param name="Solutions">The oldest first.</param>
internal sealed record Marker(MarkerSolution[] Solutions)
{
    private const double DaysPerYear = 365.25;

    public Ecef On(DateOnly date)
    {
        var noon = date.ToDateTime(new TimeOnly(12, 0));
        MarkerSolution valid = Solutions.LastOrDefault(solution => solution.From <= noon, Solutions[0]);
        return valid.Position + (valid.MetresPerYear * ((noon - valid.Epoch).TotalDays / DaysPerYear));
    }
}
