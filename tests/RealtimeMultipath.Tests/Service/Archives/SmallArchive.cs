using System.Security.Cryptography;
using System.Text;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Service.Tools.Archives;

namespace RealtimeMultipath.Tests.Service.Archives;

/// <summary>A few simulated minutes in the folder "raw", with their orbits, and flat maps in the folder "maps".</summary>
internal sealed class SmallArchive : IDisposable
{
    public static readonly string Rinex = Samples.Rinex(epochs: 6);

    private readonly Scratch _scratch = new();

    public SmallArchive()
    {
        using StringWriter orbits = new();
        NavigationWriter.Write(orbits, Samples.Orbits.Where(orbit => orbit.Satellite.System == GnssSystem.Gps));
        Write("raw/orbits/brdc1270.24p", orbits.ToString());
        WriteMap("maps/DESS.map", 10);
    }

    /// <summary>The paths of the files with observations that the latest run has worked on.</summary>
    public List<string> WorkedOn { get; } = [];

    public ArchiveJob Job => new([this["raw"]], this["out"], this["maps"])
    {
        Now = new DateTimeOffset(2025, 1, 1, 0, 0, 0, TimeSpan.Zero),
        OnFile = progress => WorkedOn.Add(progress.File.Path),
    };

    public string this[string name] => _scratch[name];

    public static MultipathMap Map(double millimetres, string? antenna = null) => Fixtures.FlatMap(
        _ => millimetres, new MapHeader { Position = Samples.Position, Antenna = antenna, Notes = [new("days", "2024-05-01 2024-05-03")] });

    public static string Sha256Of(string path) => Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)));

    public static string TextOf(string path)
    {
        using StreamReader content = new(Decompression.Open(path));
        return content.ReadToEnd();
    }

    /// <summary>For each epoch, what was taken off its satellites' L1 phases, which must be the same for all.</summary>
    public static double[] RemovedMillimetres(string corrected, string? original = null)
    {
        using Stream content = Decompression.Open(corrected);
        ObservationReader after = new(content, corrected);
        ObservationReader before = new(new MemoryStream(Encoding.ASCII.GetBytes(original ?? Rinex)), "original");
        List<double> epochs = [];
        while (before.Read() && after.Read())
        {
            double CyclesOf(int i) => before.Record.ValuesAt(i)[1].Value - after.Record.ValuesAt(i)[1].Value;
            IEnumerable<double> millimetres = Enumerable.Range(0, before.Record.SatelliteCount)
                .Select(i => Math.Round(CyclesOf(i) * Band.L1.WavelengthMetres() * 1000));
            epochs.Add(Assert.Single(millimetres.Distinct()));
        }

        return [.. epochs];
    }

    /// <summary>Packed as its name says.</summary>
    public string Write(string name, string text)
    {
        using MemoryStream packed = new();
        string content = Packing.IsHatanakaName(name) ? CompactRinex.Pack(text) : text;
        Packing.Write(packed, Packing.OfName(name), name, stream => stream.Write(Encoding.ASCII.GetBytes(content)));
        return WriteBytes(name, packed.ToArray());
    }

    public string WriteBytes(string name, byte[] content) => _scratch.Write(name, content);

    public string WriteMap(string name, double millimetres, string? antenna = null) =>
        WriteBytes(name, MapFile.Pack(Map(millimetres, antenna)));

    public ArchiveReport Run(ArchiveJob? job = null, CancellationToken stop = default)
    {
        WorkedOn.Clear();
        return ArchiveCorrection.Run(job ?? Job, stop);
    }

    /// <summary>Each file below a folder, with its hash. The list by which a run resumes is left out.</summary>
    public SortedDictionary<string, string> Listing(string folder) => new(
        Directory.GetFiles(this[folder], "*", SearchOption.AllDirectories)
            .Where(path => Path.GetFileName(path) != ArchiveLedger.FileName)
            .ToDictionary(path => Path.GetRelativePath(this[folder], path), Sha256Of),
        StringComparer.Ordinal);

    public void Dispose() => _scratch.Dispose();
}
