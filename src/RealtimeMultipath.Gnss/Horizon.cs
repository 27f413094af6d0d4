using System.Numerics;
using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Gnss;

/// <summary>A direction in the sky. Azimuth runs clockwise from north.</summary>
public readonly record struct LookAngle(double AzimuthDegrees, double ElevationDegrees)
{
    public (double East, double North, double Up) ToUnitVector()
    {
        (double east, double north) = double.SinCosPi(AzimuthDegrees / 180);
        (double up, double across) = double.SinCosPi(ElevationDegrees / 180);
        return (across * east, across * north, up);
    }

    /// <summary>The unit vector, with east, north and up for X, Y and Z.</summary>
    public Vector3 ToVector3() => ToUnitVector() is var (east, north, up) ? new((float)east, (float)north, (float)up) : default;
}

/// <summary>The east, north and up axes at a station.</summary>
public readonly struct Horizon
{
    private readonly Ecef _east;
    private readonly Ecef _north;
    private readonly Ecef _up;

    public Horizon(Ecef position)
    {
        var site = Geodetic.From(position);
        (double sinLat, double cosLat) = Math.SinCos(double.DegreesToRadians(site.LatitudeDegrees));
        (double sinLon, double cosLon) = Math.SinCos(double.DegreesToRadians(site.LongitudeDegrees));
        Position = position;
        _east = new Ecef(-sinLon, cosLon, 0);
        _north = new Ecef(-sinLat * cosLon, -sinLat * sinLon, cosLat);
        _up = new Ecef(cosLat * cosLon, cosLat * sinLon, sinLat);
    }

    public Ecef Position { get; }

    /// <summary>A local offset as an Earth-fixed vector.</summary>
    public Ecef ToEcef(double east, double north, double up) => (_east * east) + (_north * north) + (_up * up);

    public LookAngle LookAt(Ecef target)
    {
        (double east, double north, double up) = OffsetOf(target);
        double azimuth = double.RadiansToDegrees(Math.Atan2(east, north));
        double elevation = double.RadiansToDegrees(Math.Atan2(up, Math.Sqrt((east * east) + (north * north))));
        return new LookAngle(azimuth < 0 ? azimuth + 360 : azimuth, elevation);
    }

    /// <summary>A target's offset from the station, in metres.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal (double East, double North, double Up) OffsetOf(in Ecef target)
    {
        Ecef line = target - Position;
        return (line.Dot(_east), line.Dot(_north), line.Dot(_up));
    }
}
