namespace RealtimeMultipath.Calibration.Signals;

/// <summary>MP1, MP2 and their like: a code less the range and the ionosphere that two phases measure.</summary>
internal readonly struct CodeMultipath(double ownWavelengthMetres, double otherWavelengthMetres)
{
    private readonly double _factor = 2 / (Math.Pow(otherWavelengthMetres / ownWavelengthMetres, 2) - 1);

    /// <param name="own">The phase on the code's own carrier.</param>
    public double Metres(double code, double own, double other) => code - own - (_factor * (own - other));
}
