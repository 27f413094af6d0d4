using System.Text.Json;
using System.Text.Json.Serialization;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>What a node tells the edges of some of its mounts: see docs/cluster.md.</summary>
internal sealed record Announcement(string Node, IReadOnlyList<MountNotice> Mounts)
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    /// <returns>Null for anything else.</returns>
    public static Announcement? Read(byte[] message)
    {
        try
        {
            Announcement? read = JsonSerializer.Deserialize(message, AnnouncementJson.Default.Announcement);
            return read is not null && read.Mounts.All(IsValid) ? read : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public byte[] ToMessage() => JsonSerializer.SerializeToUtf8Bytes(this, AnnouncementJson.Default.Announcement);

    // The deserializer refuses null for a property, but not for an element of a list or a value of a dictionary.
    private static bool IsValid(MountNotice? notice) =>
        notice is not null
        && MountPoint.IsValidName(notice.Name)
        && notice.Overrides.All(field => Enum.IsDefined(field.Key) && field.Value is not null);
}

/// <param name="IsStation">It is a station's main mount, and neither raw nor filtered.</param>
/// <param name="IsAlive">Observations come at their usual pace.</param>
/// <param name="IsLocated">The station messages hold a position.</param>
/// <param name="IsClean">It carries a clean stream. Older nodes do not say.</param>
/// <param name="IsNew">Its source has connected so lately that a slow pace may not be known yet. Older nodes do not say.</param>
internal sealed record MountNotice(
    string Name,
    bool IsStation,
    bool IsOnline,
    bool IsAlive,
    bool IsLocated,
    StreamEntry Entry,
    IReadOnlyDictionary<StreamField, string> Overrides,
    byte[] StationMessages,
    bool StationMessagesFirst,
    bool IsClean = false,
    bool IsNew = false);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Announcement))]
internal sealed partial class AnnouncementJson : JsonSerializerContext;
