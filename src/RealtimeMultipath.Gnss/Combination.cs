namespace RealtimeMultipath.Gnss;

/// <summary>A linear combination of two carriers' phases in units of length: equation 2 of Wanninger and May (2000).</summary>
public readonly record struct Combination(string Name, double First, double Second)
{
    public static Combination IonosphereFree(double firstWavelength, double secondWavelength)
    {
        double ratio = secondWavelength * secondWavelength / (firstWavelength * firstWavelength);
        return new Combination("L0", ratio / (ratio - 1), -1 / (ratio - 1));
    }

    public static (Band Band, double Share)[] IonosphereFreeTerms(Band first, Band second)
    {
        Combination free = IonosphereFree(first.WavelengthMetres(), second.WavelengthMetres());
        return [(first, free.First), (second, free.Second)];
    }

    public static Combination Widelane(double firstWavelength, double secondWavelength) =>
        new("LW", secondWavelength / (secondWavelength - firstWavelength), -firstWavelength / (secondWavelength - firstWavelength));

    /// <summary>The paper's five signals: both carriers, widelane, ionosphere-free and geometry-free.</summary>
    public static Combination[] FiveOf(Band first, Band second) =>
    [
        new(first.ToString(), 1, 0),
        new(second.ToString(), 0, 1),
        Widelane(first.WavelengthMetres(), second.WavelengthMetres()),
        IonosphereFree(first.WavelengthMetres(), second.WavelengthMetres()),
        new("LI", 1, -1),
    ];

    public double Of(double first, double second) => (First * first) + (Second * second);
}
