using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Cluster;

namespace RealtimeMultipath.Service.Stations;

/// <summary>One of a station's mounts, and what it carries.</summary>
internal sealed record Outlet(Mount Mount, bool IsRaw = false, MessageFilter? Filter = null)
{
    /// <summary>Set where the mount goes to a cluster too.</summary>
    public PieceCutter? Cutter { get; set; }
}
