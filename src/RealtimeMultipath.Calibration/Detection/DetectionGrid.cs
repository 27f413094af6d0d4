using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Detection;

public enum StationClass
{
    Clean,
    Some,
    Severe,
}

/// <summary>Where in one station's sky multipath was detected, and how strongly: the paper's Figure 6.</summary>
public sealed class DetectionGrid
{
    // The paper classes its stations by eye. These fractions of detected blocks are ours.
    private const double SevereFraction = 0.09;
    private const double SomeFraction = 0.02;

    private readonly int[] _samples = new int[Grid.Cells];
    private readonly float[] _sumsMm = new float[Grid.Cells];

    public static SkyGrid Grid { get; } = SkyGrid.Regular(10, 2);

    public int TestedBlocks { get; private set; }

    internal int DetectedBlocks { get; private set; }

    public double DetectedShare => DetectedBlocks / Math.Max(1.0, TestedBlocks);

    public StationClass Class => DetectedShare switch
    {
        >= SevereFraction => StationClass.Severe,
        >= SomeFraction => StationClass.Some,
        _ => StationClass.Clean,
    };

    /// <summary>
    /// The mean ionosphere-free standard deviation; null where nothing was tested. A block without a detection counts as
    /// zero, so that chance detections do not pile up over many days.
    /// </summary>
    public double? MillimetresAt(LookAngle look) =>
        Grid.CellOf(look) is var cell && _samples[cell] > 0 ? _sumsMm[cell] / _samples[cell] : null;

    internal void AddBlock(IEnumerable<LookAngle> looks, double? detectedMm)
    {
        TestedBlocks++;
        if (detectedMm is not null)
        {
            DetectedBlocks++;
        }

        foreach (int cell in looks.Select(Grid.CellOf))
        {
            _samples[cell]++;
            _sumsMm[cell] += (float)(detectedMm ?? 0);
        }
    }

    internal void Add(DetectionGrid other)
    {
        TestedBlocks += other.TestedBlocks;
        DetectedBlocks += other.DetectedBlocks;
        for (int cell = 0; cell < _samples.Length; cell++)
        {
            _samples[cell] += other._samples[cell];
            _sumsMm[cell] += other._sumsMm[cell];
        }
    }
}
