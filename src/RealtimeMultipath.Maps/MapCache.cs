using System.IO.Hashing;
using System.Security.Cryptography;
using System.Text;

namespace RealtimeMultipath.Maps;

/// <summary>
/// Compiled maps in a folder, each named by a hash of its map file's whole content. An entry is replaced whole and never
/// changed, so threads and processes may share the folder.
/// </summary>
/// <param name="folder">Null to hold every map in memory.</param>
/// <param name="warn">Told of trouble with the folder, which never costs a map, and the warnings of a map that fails.</param>
public sealed class MapCache(string? folder, Action<string> warn)
{
    // A smaller map would be resident as a whole anyway.
    private const int MinValues = 1 << 16;
    private const string Extension = ".compiled";
    private const string StampExtension = ".stamp";
    private const int KeyBytes = 16;

    private static readonly TimeSpan UnusedAfter = TimeSpan.FromHours(1);

    // Two files may have the same content, and so the same temporary name.
    private readonly Lock _writing = new();
    private bool _hasWarned;

    public string? Folder => folder;

    /// <summary>The entry that a file of this name, size and time had. It reads no map file, and so must be confirmed.</summary>
    public CachedMap? FindByStamp(string path)
    {
        CachedMap? found = null;
        Attempt(() =>
        {
            if (StampOf(path) is not { } stamp || new FileInfo(stamp) is not { Exists: true, Length: KeyBytes })
            {
                return;
            }

            string key = Convert.ToHexStringLower(File.ReadAllBytes(stamp));
            if (CompiledFile.Open(EntryOf(key), key) is { } file)
            {
                found = new CachedMap(file, path, EntryOf(key), stamp);
            }
        });
        return found;
    }

    /// <summary>Whether the file can be read, and has the content that was found by its stamp.</summary>
    public static bool Confirm(string path, CachedMap found, CancellationToken cancel = default)
    {
        string? key = null;
        Attempt(() => key = KeyOf(path, cancel));
        if (key != found.Key && found.Stamp is { } stamp)
        {
            Attempt(() => File.Delete(stamp));
        }

        return key == found.Key;
    }

    /// <returns>Null if the file has no good entry, or cannot be read.</returns>
    public CachedMap? Find(string path, CancellationToken cancel = default)
    {
        CachedMap? found = null;
        Attempt(() =>
        {
            string? stamp = StampOf(path);

            // Hashing the map file is not worth it while the folder is empty.
            if (!Files(Extension).Any() || KeyOf(path, cancel) is not { } key || !File.Exists(EntryOf(key)))
            {
                return;
            }

            if (CompiledFile.Open(EntryOf(key), key) is { } file)
            {
                found = Noted(file, path, stamp);
            }
            else
            {
                warn($"{EntryOf(key)}: damaged, and made anew from {path}.");
            }
        });
        return found;
    }

    /// <summary>Reads a map file, and makes or replaces its entry.</summary>
    /// <exception cref="InputException">The file is unreadable or no valid map.</exception>
    public CachedMap Compile(string path, CancellationToken cancel = default) => InputException.Guard(path, () =>
    {
        string? stamp = StampOf(path);
        using ScratchList<short> scratch = new();
        using var sha256 = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        XxHash128 key = new();
        List<string> warnings = [];
        bool IsStored(int length) => folder is not null && length >= MinValues;
        MapValues Allocate(int length) => IsStored(length) ? MapValues.In(scratch, length) : MapValues.OnHeap(length);
        MapSource source = new(path, withEvidence: false, Allocate)
        {
            // The hashes are of the very bytes that are parsed, however the file changes meanwhile.
            OnRead = (bytes, isFirst) =>
            {
                cancel.ThrowIfCancellationRequested();
                if (isFirst)
                {
                    key.Reset();
                    _ = sha256.GetHashAndReset();
                }

                key.Append(bytes);
                sha256.AppendData(bytes);
            },
        };
        ParsedMap parsed = Read(source, warnings);

        // They are kept without the file's name, since a file of another name may share the entry.
        warnings = warnings.ConvertAll(text => text.StartsWith(path, StringComparison.Ordinal) ? text[path.Length..] : $": {text}");
        CompiledFile file =
            new(Convert.ToHexStringLower(key.GetCurrentHash()), Convert.ToHexStringLower(sha256.GetCurrentHash()), parsed, warnings);
        if (!IsStored(parsed.Map.Values.Length))
        {
            return new CachedMap(file, path, entry: null);
        }

        if (Store(file) is { } stored)
        {
            return Noted(stored, path, stamp);
        }

        // The values lie in the scratch list, which is about to be freed.
        return new CachedMap(file with { Parsed = parsed with { Map = parsed.Map.CopyToHeap() } }, path, entry: null);
    });

    /// <summary>Deletes the entries that no process has made or <see cref="CachedMap.Renew">renewed</see> for an hour.</summary>
    public void Clear(IEnumerable<CachedMap> inUse, DateTimeOffset now) => Clear(inUse, now, onDeleted: _ => { });

    internal void Clear(IEnumerable<CachedMap> inUse, DateTimeOffset now, Action<string> onDeleted) => Attempt(() =>
    {
        foreach (string entry in Files(Extension).Concat(Files(StampExtension)).Except(inUse.SelectMany(map => map.Files)).ToArray())
        {
            bool isUnused = (now.UtcDateTime - File.GetLastWriteTimeUtc(entry)).Duration() > UnusedAfter;
            if (isUnused && Attempt(() => File.Delete(entry)) is null)
            {
                onDeleted(entry);
            }
        }
    });

    /// <returns>Why the disk has refused, or null.</returns>
    internal static string? Attempt(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return e.Message;
        }
    }

    private static string? KeyOf(string path, CancellationToken cancel)
    {
        // A pipe has no length, and can be read only once.
        using FileStream? file = new FileInfo(path) is { Exists: true, Length: > 0 } ? MapSource.Open(path) : null;
        if (file is null || !MapSource.IsWithinLimit(file))
        {
            return null;
        }

        XxHash128 key = new();
        Span<byte> block = stackalloc byte[1 << 16];
        for (long left = file.Length; left >= 0 && file.Read(block) is > 0 and int count; left -= count)
        {
            cancel.ThrowIfCancellationRequested();
            key.Append(block[..count]);
        }

        return Convert.ToHexStringLower(key.GetCurrentHash());
    }

    // Shortening a mapped file, as copying over it does, would end the process. Windows refuses that by itself.
    private static void Protect(string entry)
    {
        if (!OperatingSystem.IsWindows())
        {
            File.SetAttributes(entry, FileAttributes.ReadOnly);
        }
    }

    private ParsedMap Read(MapSource source, List<string> warnings)
    {
        try
        {
            return source.Read(warnings.Add);
        }
        catch (InputException)
        {
            foreach (string warning in warnings)
            {
                warn(warning);
            }

            throw;
        }
    }

    private IEnumerable<string> Files(string extension) =>
        Directory.Exists(folder) ? Directory.EnumerateFiles(folder, $"*{extension}") : [];

    private string? StampOf(string path)
    {
        string? stamp = null;
        Attempt(() =>
        {
            FileInfo link = new(path);
            if (folder is not null && FileLinks.Follow(link) is { Exists: true } file)
            {
                byte[] hash = XxHash128.Hash(Encoding.UTF8.GetBytes($"{file.FullName}\n{file.Length}\n{file.LastWriteTimeUtc.Ticks}"));
                stamp = Path.Combine(folder, $"{Convert.ToHexStringLower(hash)}.v{CompiledFile.Version}{StampExtension}");
            }
        });
        return stamp;
    }

    // A stamp that is only half written has the wrong length and is ignored, so a plain write will do.
    private CachedMap Noted(CompiledFile file, string path, string? stamp)
    {
        if (stamp is not null && stamp == StampOf(path))
        {
            Attempt(() => File.WriteAllBytes(stamp, Convert.FromHexString(file.Key)));
        }

        return new CachedMap(file, path, EntryOf(file.Key), stamp);
    }

    private string EntryOf(string key) => Path.Combine(folder!, $"{key}.v{CompiledFile.Version}{Extension}");

    private CompiledFile? Store(CompiledFile file)
    {
        string entry = EntryOf(file.Key);
        CompiledFile? stored = null;
        lock (_writing)
        {
            string? problem = Attempt(() =>
            {
                Directory.CreateDirectory(folder!);
                AtomicFile.Write(entry, file.Write);
                Attempt(() => Protect(entry));
                stored = CompiledFile.Open(entry, file.Key);
            });
            if (stored is null && !_hasWarned)
            {
                _hasWarned = true;
                warn($"{folder}: compiled maps cannot be kept there ({problem?.TrimEnd('.') ?? "one does not read back"}). "
                    + "Maps still apply, but take more memory, and are read anew at each start.");
            }
        }

        return stored;
    }
}
