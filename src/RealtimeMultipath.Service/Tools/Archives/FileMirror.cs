using System.IO.Compression;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>Writes one file of an archive in the form that it has: corrected where that is possible, and otherwise as a copy.</summary>
internal sealed class FileMirror(string source, string target, PartCorrector corrector)
{
    private readonly string _folder = Path.GetDirectoryName(target)!;

    /// <param name="parts">The file's observations, if it has any.</param>
    /// <returns>What became of each.</returns>
    /// <exception cref="IOException">The source cannot be read, or the target cannot be written.</exception>
    public ObservationPart[] Write(IEnumerable<ObservationPart> parts)
    {
        ObservationPart[] results = [.. parts.Select(part => corrector.Judge(source + part.Member, part))];
        using Spool corrected = new(_folder);
        if (Array.Exists(results, part => part.State == PartState.Waiting))
        {
            Correct(results, corrected);
        }

        AtomicFile.ClearLeftovers(_folder, name: Path.GetFileName(target));
        if (Array.Exists(results, part => part.State == PartState.Corrected))
        {
            AtomicFile.Write(target, corrected.MoveTo);
        }
        else
        {
            Copy();
        }

        return results;
    }

    private FileStream OpenSource() => new(source, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    private void Copy()
    {
        var stamp = SizeAndTime.Of(source);
        AtomicFile.Write(target, output =>
        {
            // Pipes and devices have no length, and become empty files.
            using Stream input = stamp.Bytes == 0 ? Stream.Null : OpenSource();
            input.CopyTo(output);
        });
        File.SetLastWriteTimeUtc(target, stamp.Written);
    }

    private void Correct(ObservationPart[] parts, Stream output)
    {
        using FileStream file = OpenSource();
        Compression compression = Packing.OfContent(file);
        if (compression == Compression.Zip)
        {
            CorrectZip(file, parts, output);
        }
        else
        {
            parts[0] = CorrectPart(parts[0], compression, output);
        }
    }

    private ObservationPart CorrectPart(ObservationPart part, Compression compression, Stream output)
    {
        Packing.Write(output, compression, target, content =>
        {
            part = corrector.Correct(source + part.Member, part, new CopyTarget(content, IsHatanaka: null, _folder));
        });
        return part;
    }

    // Each member keeps its name and its own packing. Those that are not corrected are copied.
    private void CorrectZip(FileStream file, ObservationPart[] parts, Stream output)
    {
        using ZipArchive original = new(file, ZipArchiveMode.Read, leaveOpen: true);
        using ZipArchive mirrored = new(output, ZipArchiveMode.Create, leaveOpen: true);
        mirrored.Comment = original.Comment;
        foreach (ZipArchiveEntry entry in original.Entries)
        {
            string member = original.Entries.Count == 1 ? "" : $"/{ZipMembers.PathOf(entry)}";
            int index = Array.FindIndex(parts, part => part.Member == member && part.State == PartState.Waiting);
            using Spool corrected = new(_folder);
            if (index >= 0)
            {
                using Stream start = entry.Open();
                parts[index] = CorrectPart(parts[index], Packing.OfContent(start), corrected);
            }

            ZipArchiveEntry copy = mirrored.CreateEntry(entry.FullName);
            copy.LastWriteTime = entry.LastWriteTime;
            copy.ExternalAttributes = entry.ExternalAttributes;
            using Stream content = copy.Open();
            if (index >= 0 && parts[index].State == PartState.Corrected)
            {
                corrected.MoveTo(content);
            }
            else
            {
                CopyMember(entry, content);
            }
        }
    }

    // A damaged member must not get a sound checksum.
    private static void CopyMember(ZipArchiveEntry entry, Stream output)
    {
        try
        {
            using CheckedStream content = new(entry.Open(), () => (entry.Crc32, (uint)entry.Length));
            content.CopyTo(output);
        }
        catch (ICSharpCode.SharpZipLib.SharpZipBaseException e)
        {
            throw new InvalidDataException($"its member {ZipMembers.PathOf(entry)} is damaged. Fetch the file again.", e);
        }
    }
}
