namespace RealtimeMultipath.Calibration.Slips;

/// <summary>
/// Finds cycle slips by a fixed limit on the step of a phase combination, from one epoch to the next. Each use has its own limit, since
/// its combination is moved by other things than slips, and a missed slip costs it more or less than a short arc does.
/// </summary>
internal readonly record struct SlipLimit(double MaxStepMetres, int MaxGapEpochs = 1)
{
    // Every slip moves a single difference's ionosphere-free phase by 10 cm or more, or else its geometry-free phase by over 20 cm.
    // Over a longer gap, the atmosphere changes by as much as a slip.
    public static readonly SlipLimit BaselineIonosphereFree = new(0.06);
    public static readonly SlipLimit BaselineGeometryFree = new(0.12, 5 * Day.EpochsPerMinute);

    // More than the ionosphere changes in five minutes. A smaller slip is lost among the waves that the model leaves anyway.
    public static readonly SlipLimit ForIonosphereModel = new(0.15, 5 * Day.EpochsPerMinute);

    // Half the least that a slip on the third carrier or on the second does, and far above the noise.
    public static readonly SlipLimit ThirdCarrier = new(0.025, 2 * Day.EpochsPerMinute);

    // Of one station's geometry-free phase: under the 0.19 m of one cycle, and over what a calm ionosphere does in half a minute.
    public static readonly SlipLimit ForQuality = new(0.15);
    public static readonly SlipLimit ForSignalPattern = new(0.12);

    /// <param name="stepMetres">NaN is no slip.</param>
    /// <param name="epochs">Since the arc's last.</param>
    public bool EndsArc(double stepMetres, int epochs = 1, bool lostLock = false) =>
        lostLock || epochs > MaxGapEpochs || Math.Abs(stepMetres) > MaxStepMetres;
}
