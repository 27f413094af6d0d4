using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Slips;

namespace RealtimeMultipath.Calibration.Collocation.Differencing;

/// <summary>Collects one signal of one satellite, and cuts it into arcs.</summary>
internal sealed class SeriesBuilder(Signal signal, float weightOfA)
{
    // A wrong ambiguity is 10 cm of the ionosphere-free phase. Multipath that large would need an echo half as strong as the signal.
    private const float OutlierMm = 90;
    private const int MinSamples = 10;

    private readonly List<(int NormalPoint, float Mm, float Split, byte StrengthDbHz)> _samples = [];

    /// <param name="split">NaN if there is only side A.</param>
    public void Add(int normalPoint, float millimetres, float split = float.NaN, byte strengthDbHz = 0)
    {
        bool isWild = signal.Kind == SignalKind.IonosphereFree && Math.Abs(millimetres) > OutlierMm;
        if (float.IsFinite(millimetres) && !isWild && (_samples is not [.., var last] || last.NormalPoint < normalPoint))
        {
            _samples.Add((normalPoint, millimetres, split, strengthDbHz));
        }
    }

    /// <param name="places">Of the normal points in the pass.</param>
    /// <returns>Null if it is too short to tell signal from noise.</returns>
    public Series? Build(short[] places)
    {
        // Where the second side is there for most of the pass, the rest counts as agreeing with the first.
        bool hasSides = 2 * _samples.Count(sample => float.IsFinite(sample.Split)) > _samples.Count;
        float[] mm = [.. _samples.Select(sample => sample.Mm)];
        return mm.Length < MinSamples ? null : new Series(
            signal,
            [.. _samples.Select(sample => places[sample.NormalPoint])],
            // A wrapped carrier has no ambiguity, so its steps are all real.
            signal.Kind == SignalKind.Carrier ? new short[mm.Length] : StepOutliers.ArcsOf(mm),
            mm,
            hasSides ? [.. _samples.Select(sample => float.IsFinite(sample.Split) ? sample.Split : 0)] : [],
            weightOfA,
            signal.Kind == SignalKind.Carrier ? [.. _samples.Select(sample => sample.StrengthDbHz)] : []);
    }
}
