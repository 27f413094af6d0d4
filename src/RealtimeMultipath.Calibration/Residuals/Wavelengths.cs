namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>A satellite's two carriers, in metres.</summary>
internal sealed record Wavelengths(double First, double Second)
{
    public Combination IonosphereFree { get; } = Combination.IonosphereFree(First, Second);

    public Combination Widelane { get; } = Combination.Widelane(First, Second);

    /// <summary>The mix of the two codes that the ionosphere delays as it does the widelane phase.</summary>
    public double NarrowCode(double first, double second) => ((Second * first) + (First * second)) / (First + Second);
}
