namespace RealtimeMultipath.Calibration.Shifts;

/// <summary>How software weighs a phase by its elevation.</summary>
internal enum Weighting
{
    /// <summary>The variance is a² + a²/sin², as in RTKLIB.</summary>
    ConstantAndSine,

    /// <summary>The variance is a²/sin², which gives low satellites less say.</summary>
    Sine,
}

/// <summary>A way to compute a static position from a day of phases. The same map moves each of them differently.</summary>
/// <param name="IsFixed">The ambiguities are fixed to integers. Otherwise each arc has a free constant.</param>
/// <param name="MaskDegrees">Lower satellites are left out.</param>
/// <param name="ZenithDelayMinutes">How often a new tropospheric zenith delay is estimated; null if it is taken from a model.</param>
internal sealed record Processing(bool IsFixed, int MaskDegrees, int? ZenithDelayMinutes, Weighting Weighting = Weighting.ConstantAndSine)
{
    /// <summary>About as fast as RTKLIB lets its estimate of the zenith delay change.</summary>
    public const int FastDelayMinutes = 30;

    /// <summary>As is usual in the daily solutions of networks.</summary>
    public const int SlowDelayMinutes = 120;

    /// <summary>The kinds that reports name.</summary>
    public static IReadOnlyList<Processing> Named { get; } =
    [
        .. from isFixed in (bool[])[true, false]
           from minutes in (int?[])[null, FastDelayMinutes]
           from mask in (int[])[10, 15]
           select new Processing(isFixed, mask, minutes),
    ];

    /// <summary>For people, as in "fixed, above 15°, troposphere estimated".</summary>
    public string Name => $"{Ambiguities}, above {MaskDegrees}°, troposphere {Troposphere}";

    /// <summary>For files, as in "fixed-15-estimated".</summary>
    public string Key => $"{Ambiguities}-{MaskDegrees}-{Troposphere}";

    public string Ambiguities => IsFixed ? "fixed" : "float";

    public string Troposphere => ZenithDelayMinutes is null ? "modelled" : "estimated";

    public double WeightAt(double sinElevation)
    {
        double squared = sinElevation * sinElevation;
        return Weighting == Weighting.Sine ? squared : 2 * squared / (1 + squared);
    }
}
