using System.Globalization;

namespace RealtimeMultipath.Gnss;

/// <summary>An Earth-centred, Earth-fixed vector: metres for a position, and their rates for its derivatives.</summary>
public readonly record struct Ecef(double X, double Y, double Z)
{
    public static Ecef operator +(Ecef a, Ecef b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Ecef operator -(Ecef a, Ecef b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Ecef operator *(Ecef a, double factor) => new(a.X * factor, a.Y * factor, a.Z * factor);

    public double Dot(Ecef other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    public double Length() => Math.Sqrt(Dot(this));

    public double DistanceTo(Ecef other) => (this - other).Length();

    /// <summary>False for the zeros that an unsurveyed receiver sends, and for degrees or kilometres given as metres.</summary>
    public bool IsOnEarth() => Length() is > 6.33e6 and < 6.41e6;

    /// <summary>The same point in a frame turned eastward about the pole.</summary>
    public Ecef InFrameTurnedBy(double radians)
    {
        (double sin, double cos) = Math.SinCos(radians);
        return new Ecef((X * cos) + (Y * sin), (Y * cos) - (X * sin), Z);
    }

    /// <summary>A point of sending, in the frame that the Earth has turned to when the signal arrives.</summary>
    public Ecef AsReceivedAt(Ecef receiver) =>
        InFrameTurnedBy(Physics.EarthRadiansPerSecond * DistanceTo(receiver) / Physics.LightMetresPerSecond);

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{X:0.0###} {Y:0.0###} {Z:0.0###}");
}
