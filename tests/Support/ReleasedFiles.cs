using System.IO.Compression;

namespace RealtimeMultipath.TestSupport;

/// <summary>The files that earlier releases wrote: see tests/Released/README.md.</summary>
internal static class ReleasedFiles
{
    /// <summary>Copies a release's folder, and expands what was compressed afterwards. Downloads came compressed, and stay so.</summary>
    public static void Expand(string release, Scratch scratch)
    {
        string folder = Outside.InRepository($"tests/Released/{release}");
        foreach (string path in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            string name = Path.GetRelativePath(folder, path);
            bool expand = name.EndsWith(".gz", StringComparison.Ordinal) && !name.Contains("downloads", StringComparison.Ordinal);
            using FileStream file = File.OpenRead(path);
            using Stream content = expand ? new GZipStream(file, CompressionMode.Decompress) : file;
            using MemoryStream bytes = new();
            content.CopyTo(bytes);
            scratch.Write(expand ? name[..^".gz".Length] : name, bytes.ToArray());
        }
    }
}
