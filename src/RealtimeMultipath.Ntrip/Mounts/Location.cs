namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>A place on a spherical Earth, which is good to half a percent and enough to tell near from far.</summary>
public sealed class Location
{
    private const double EarthRadiusMetres = 6_371_000;

    private readonly double _x, _y, _z;

    public Location(double latitudeDegrees, double longitudeDegrees)
    {
        (double sinLatitude, double cosLatitude) = double.SinCosPi(latitudeDegrees / 180);
        (double sinLongitude, double cosLongitude) = double.SinCosPi(longitudeDegrees / 180);
        _x = cosLatitude * cosLongitude;
        _y = cosLatitude * sinLongitude;
        _z = sinLatitude;
    }

    /// <summary>In a straight line.</summary>
    internal double MetresTo(Location other)
    {
        double x = _x - other._x;
        double y = _y - other._y;
        double z = _z - other._z;
        return EarthRadiusMetres * Math.Sqrt((x * x) + (y * y) + (z * z));
    }
}
