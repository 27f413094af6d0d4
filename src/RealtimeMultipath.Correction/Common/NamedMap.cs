using System.Security.Cryptography;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Correction;

/// <summary>A map, with what a corrected file's header calls it.</summary>
/// <param name="Sha256">Of its file, in hexadecimal, as the service's journal has it. Null if it came from no file.</param>
internal sealed record NamedMap(MultipathMap Map, string Name, string? Sha256 = null)
{
    /// <summary>The hash is of the very bytes that are parsed, however the file changes meanwhile.</summary>
    /// <exception cref="InputException">The file is unreadable or no valid map.</exception>
    public static NamedMap Read(string path, Action<string>? warn) => InputException.Guard(path, () =>
    {
        using var sha256 = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        MapSource source = new(path, withEvidence: false, MapValues.OnHeap)
        {
            OnRead = (bytes, isFirst) =>
            {
                if (isFirst)
                {
                    _ = sha256.GetHashAndReset();
                }

                sha256.AppendData(bytes);
            },
        };
        MultipathMap map = source.Read(warn).Accept(path, warn, mustBeWhole: false);
        return new NamedMap(map, Path.GetFileName(path), Convert.ToHexStringLower(sha256.GetCurrentHash()));
    });
}

/// <summary>The map for one epoch.</summary>
/// <param name="WhyNone">Counts only if there is no map.</param>
internal readonly record struct MapInForce(NamedMap? Map, Outcome WhyNone = Outcome.NoMap)
{
    /// <summary>For a file that has this map at every epoch.</summary>
    public Func<GpsTime, MapInForce> Always
    {
        get
        {
            MapInForce same = this;
            return _ => same;
        }
    }
}
