namespace RealtimeMultipath.Correction.Cleaning;

internal static class Tune
{
    public static readonly double SlopeW = P("SlopeW", 1), Second = P("Second", 0.2), Free = P("Free", 0);
    public static readonly double GpsAll = P("GpsAll", 1), Two = P("Two", 0);
    public static readonly double DoubtRange = P("DoubtRange", 2), DoubtOne = P("DoubtOne", 2);

    public static Action<SignalBatch, SignalState[]>? Dump { get; set; }

    public static double P(string name, double value) =>
        Environment.GetEnvironmentVariable("T_" + name) is { } text
            ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;
}
