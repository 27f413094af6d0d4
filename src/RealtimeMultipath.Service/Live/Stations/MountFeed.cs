using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Cluster;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>Which of a station's streams a mount carries.</summary>
internal enum StreamKind
{
    Corrected,
    Raw,
    Clean,
    Trial,
}

/// <summary>One of a station's mounts, and what it carries.</summary>
/// <param name="Converted">A mount has this or a <paramref name="Filter"/>, never both.</param>
internal sealed record MountFeed(
    Mount Mount, StreamKind Kind = StreamKind.Corrected, MessageFilter? Filter = null, ConvertedStream? Converted = null)
{
    /// <summary>The types that leave; null for all. May be replaced from any thread, but not with null.</summary>
    public MessageSet? Kept
    {
        get => Filter?.Kept ?? Converted?.Converter.Kept;
        set
        {
            Filter?.Kept = value!;
            Converted?.Converter.Kept = value;
        }
    }

    public CoordinateSetter Coordinates { get; } = new();

    /// <summary>The version of the station messages, and the list of feeds, for which the mount's own were last worked out.</summary>
    public (int Version, MountFeed[]? Feeds) Shared { get; set; }

    /// <summary>Set where the mount goes to a cluster too.</summary>
    public Packetiser? Packetiser { get; set; }

    /// <summary>A change applies once the station's feeds are set again.</summary>
    public AddedMessages? Added { get; set; }

    /// <summary>What <see cref="Added"/> comes to for the present stream. Only the station's thread sets these two.</summary>
    public byte[] AddedFrames { get; set; } = [];

    public int[] AddedTypes { get; set; } = [];

    /// <summary>A filtered mount waits for the end of an epoch to add them.</summary>
    public bool IsAdditionDue { get; set; }
}
