using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Service.Orbits;

/// <summary>
/// Feeds navigation files and folders into the store. Folders are polled, since change notices do not cross network drives.
/// </summary>
public sealed partial class OrbitFiles(IReadOnlyList<string> paths, OrbitStore store, TimeProvider time, ILogger logger)
{
    private const int MaxProblemsShown = 3;

    // Hidden files are skipped: download tools write there first.
    private static readonly EnumerationOptions Everything = new() { RecurseSubdirectories = true, MaxRecursionDepth = 4 };

    private Dictionary<string, FileStamp> _read = [];

    /// <summary>Where the positions of SP3 files go. Without it such files are refused, since streams need broadcast orbits.</summary>
    internal List<PrecisePoint>? PrecisePoints { get; init; }

    /// <summary>The first reading. A path that ends in a slash is a folder, which may appear later.</summary>
    /// <exception cref="InputException">A file that was named is missing or holds no orbits.</exception>
    public void Load()
    {
        foreach (string path in paths.Where(path => !Directory.Exists(path)))
        {
            if (Path.EndsInDirectorySeparator(path))
            {
                LogProblem($"{path}: no such folder yet.");
            }
            else
            {
                _read[path] = FileStamp.Of(path);
                Read(path);
            }
        }

        Refresh();
    }

    /// <summary>Reads whatever is new or has changed.</summary>
    internal void Refresh()
    {
        Dictionary<string, FileStamp> present = [];
        foreach (string path in paths)
        {
            try
            {
                IEnumerable<string> files = Directory.Exists(path) ? Directory.EnumerateFiles(path, "*", Everything) : [path];
                foreach (string file in files.Where(File.Exists).Order(StringComparer.Ordinal))
                {
                    present[file] = FileStamp.Of(file);
                    if (_read.GetValueOrDefault(file) != present[file])
                    {
                        ReadOrWarn(file);
                    }
                }
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                LogProblem($"{path}: {e.Message}");
            }
        }

        _read = present;
    }

    private void ReadOrWarn(string path)
    {
        try
        {
            Read(path);
        }
        catch (InputException e)
        {
            LogProblem(e.Message);
        }
    }

    // An archive may hold other files beside the orbits.
    private void Read(string path)
    {
        IReadOnlyList<string> members = Decompression.Members(path);
        List<InputException> failures = [];
        foreach (string member in members)
        {
            try
            {
                ReadMember(member);
            }
            catch (InputException e)
            {
                failures.Add(e);
            }
        }

        if (failures.Count == members.Count)
        {
            throw failures[0];
        }

        foreach (InputException failure in failures.Take(MaxProblemsShown))
        {
            LogProblem(failure.Message);
        }
    }

    private void ReadMember(string path)
    {
        if (PrecisePoints is not null && TryReadPrecise(path, PrecisePoints))
        {
            return;
        }

        NavigationFile file;
        try
        {
            file = NavigationFile.Read(path);
        }
        catch (InputException)
        {
            if (InputException.Guard(path, () => TryReadRtcm(path)))
            {
                return;
            }

            throw;
        }

        foreach (string problem in file.Problems.Take(MaxProblemsShown))
        {
            LogProblem($"{problem} The record is skipped.");
        }

        int usable = file.Ephemerides.Count(ephemeris => store.Add(ephemeris, authoritative: true) != OrbitVerdict.Implausible);
        if (usable == 0)
        {
            throw new InputException($"{path}: holds no usable orbit. Give a RINEX navigation file with ephemerides.");
        }

        LogRead(usable, path, file.Problems.Count + file.Ephemerides.Count - usable);
    }

    private bool TryReadPrecise(string path, List<PrecisePoint> points)
    {
        // Looking at the start of a pipe would use it up.
        if (FileStamp.Of(Decompression.FileOf(path)).Length <= 0 || FileKinds.Of(InputFiles.StartOf(path)) != FileKind.PreciseOrbits)
        {
            return false;
        }

        var file = Sp3File.Read(path);
        foreach (string problem in file.Problems.Messages)
        {
            LogProblem(problem);
        }

        points.AddRange(file.Points);
        LogRead(file.Points.Count, path, 0);
        return true;
    }

    // A recorded ephemeris stream serves as well, and so does a receiver's log.
    private bool TryReadRtcm(string path)
    {
        var input = RtcmInput.OfFile(path);
        OrbitStore found = new();
        if (!input.IsLog)
        {
            Decode(input.Blocks(), found);
        }

        if (input.HasLogBlocks)
        {
            Decode(input.TranscodedBlocks(), found);
        }

        int usable = found.All().Count(ephemeris => store.Add(ephemeris, authoritative: true) != OrbitVerdict.Implausible);
        if (usable > 0)
        {
            LogRead(usable, path, 0);
        }
        else if (input.IsLog)
        {
            throw new InputException(
                $"{path}: this log holds no orbits. Have the receiver log UBX-RXM-SFRBX, or SBF's navigation blocks, for some minutes.");
        }

        return usable > 0;
    }

    private void Decode(IEnumerable<ReadOnlyMemory<byte>> rtcm, OrbitStore found)
    {
        const int MaxBytesWithoutFrame = 1 << 16;
        StreamDecoder decoder = new(found, new CorrectorOptions { IsOrbitSource = true, IsRecording = true });
        RtcmRewriter reader = new(decoder);
        foreach (ReadOnlyMemory<byte> block in rtcm.TakeWhile(_ => reader.Frames > 0 || reader.Bytes < MaxBytesWithoutFrame))
        {
            decoder.SetClock(GpsTime.FromUtc(time.GetUtcNow()));
            reader.Push(block.Span);
        }

        reader.Flush();
    }

    [LoggerMessage(LogLevel.Information, "orbits: {Count} read from {Path}, {Skipped} skipped")]
    private partial void LogRead(int count, string path, int skipped);

    [LoggerMessage(LogLevel.Warning, "orbits: {Problem}")]
    private partial void LogProblem(string problem);
}
