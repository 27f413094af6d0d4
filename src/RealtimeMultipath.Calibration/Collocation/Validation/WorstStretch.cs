using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>
/// Keeps the stretch of residuals that scatters most without a map, for a report to show. What the map makes of it has no say in the
/// choice, which would flatter the map.
/// </summary>
internal sealed class WorstStretch
{
    // Two hours show several waves of a roof's multipath, and still each wave by itself.
    private const int LongestSeconds = 2 * 3600;
    private const int ShortestSeconds = 3600;
    private const int LongestGapSeconds = 300;

    private double _meanSquareMm2;

    public ResidualStretch? Stretch { get; private set; }

    public void Offer(Pass pass, Residual[] residuals)
    {
        int start = 0;
        for (int end = 1; end <= residuals.Length; end++)
        {
            bool goesOn = end < residuals.Length
                && residuals[end].SecondOfDay - residuals[end - 1].SecondOfDay <= LongestGapSeconds
                && residuals[end].SecondOfDay - residuals[start].SecondOfDay <= LongestSeconds;
            if (!goesOn)
            {
                Compare(pass, residuals[start..end]);
                start = end;
            }
        }
    }

    private void Compare(Pass pass, Residual[] stretch)
    {
        double meanSquareMm2 = stretch.Average(residual => residual.BeforeMm * residual.BeforeMm);
        bool isLongEnough = stretch[^1].SecondOfDay - stretch[0].SecondOfDay >= ShortestSeconds;
        if (isLongEnough && meanSquareMm2 > _meanSquareMm2)
        {
            _meanSquareMm2 = meanSquareMm2;
            Stretch = new ResidualStretch(pass.Satellite, pass.Date, stretch);
        }
    }
}
