using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Paper;

internal readonly record struct Estimate(LookAngle Look, double L1Mm, double L2Mm);

/// <summary>
/// Equations 6 and 7, on GPS alone as in the paper. The ionosphere in these estimates cancels in a rover's combinations only
/// because L1 and L2 come from the same samples, which pooling Galileo's L1 would end.
/// </summary>
internal sealed class PaperEstimator(Survey survey, CalibrationOptions options)
{
    private static readonly CarrierPair Carriers = new(Band.L1, Band.L2);

    public IEnumerable<Estimate> Of(string name, SolvedDay day)
    {
        StationSurvey target = survey[name];
        if (!target.Days.Contains(day.Date))
        {
            yield break;
        }

        SolvedStation station = day[name]!;
        (SolvedStation Station, StationSurvey Survey, double Weight)[] references =
        [
            .. day.Stations.Where(other => !Neighbours.ShareAntenna(other.Facts.Position, station.Facts.Position))
                .Where(other => survey[other.Name].Days.Contains(day.Date))
                .Select(other => (other, survey[other.Name], 1 / other.Facts.Position.DistanceTo(station.Facts.Position))),
        ];
        foreach (ArraySegment<Sample> epoch in station.Epochs().Where(epoch => epoch[0].Satellite.System == GnssSystem.Gps))
        {
            Sample[] high = [.. epoch.Where(sample => sample.ElevationDegrees > options.ElevationLimitDegrees)];
            foreach (Sample sample in epoch.Where(sample => sample.ElevationDegrees <= options.ElevationLimitDegrees
                && (options.AllCells || target.Detection.MillimetresAt(sample.Look) > options.DetectionMm)))
            {
                double l1 = 0;
                double l2 = 0;
                double total = 0;
                foreach ((SolvedStation other, StationSurvey known, double weight) in references)
                {
                    if (other.DifferenceTo(sample, Carriers, mustBeFixed: true) is not { } low
                        || known.Detection.MillimetresAt(other.Samples[other.Find(sample.Satellite, sample.Epoch)].Look)
                            >= options.ReferenceMm)
                    {
                        continue;
                    }

                    foreach (Sample pivot in high)
                    {
                        if (other.DifferenceTo(pivot, Carriers, mustBeFixed: true) is var (first, second))
                        {
                            l1 = l1 + (weight * (low.FirstMm - first));
                            l2 = l2 + (weight * (low.SecondMm - second));
                            total = total + weight;
                        }
                    }
                }

                if (total > 0)
                {
                    yield return new Estimate(sample.Look, l1 / total, l2 / total);
                }
            }
        }
    }
}
