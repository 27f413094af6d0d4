using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service;

/// <summary>Positions in the forms that NTRIP needs, which knows no geodesy.</summary>
public static class Places
{
    public static GgaPosition ToGga(this Ecef position)
    {
        var site = Geodetic.From(position);
        return new GgaPosition(site.LatitudeDegrees, site.LongitudeDegrees, site.HeightMetres);
    }

    internal static Location ToLocation(this Ecef position)
    {
        var site = Geodetic.From(position);
        return new Location(site.LatitudeDegrees, site.LongitudeDegrees);
    }
}
