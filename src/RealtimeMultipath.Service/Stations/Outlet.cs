using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Service.Stations;

/// <summary>One of a station's mounts, and what it carries.</summary>
internal sealed record Outlet(Mount Mount, bool IsRaw = false, MessageFilter? Filter = null)
{
    /// <summary>Set where the mount goes to a cluster too.</summary>
    public PieceCutter? Cutter { get; set; }

    /// <summary>A change applies once the station's outlets are set again.</summary>
    public AddedMessages? Added { get; set; }

    /// <summary>What <see cref="Added"/> comes to for the present stream. Only the station's thread sets these two.</summary>
    public byte[] AddedFrames { get; set; } = [];

    public int[] AddedTypes { get; set; } = [];

    /// <summary>A filtered mount waits for the end of an epoch to add them.</summary>
    public bool IsAdditionDue { get; set; }
}
