using System.Text;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>Finds out what a file of an archive holds, by its content. Of observations it reads only the start.</summary>
internal static class FileSurvey
{
    private const int RecordingProbeBytes = 1 << 16;

    public static FileRecord Of(ArchiveFile file, Action<string> warn)
    {
        FileRecord record = new(FileRecord.CurrentVersion, file.Path, SizeAndTime.Of(file.Source));

        // Pipes and devices have no length either, and opening one could wait for ever.
        if (record.Input.Bytes == 0)
        {
            return Packing.IsObservationName(file.Source) ? record with { Problem = $"{file.Source}: the file is empty." } : record;
        }

        foreach (string member in Decompression.Members(file.Source))
        {
            try
            {
                record = WithMember(record, member, member[file.Source.Length..], warn);
            }
            catch (InputException e)
            {
                record = record with { Problem = record.Problem ?? e.Message };
            }
        }

        return record;
    }

    private static FileRecord WithMember(FileRecord record, string path, string member, Action<string> warn)
    {
        byte[] start = InputFiles.StartOf(path);
        FileKind kind = IsOtherRinex(start) ? FileKind.Other : FileKinds.Of(start);
        switch (kind)
        {
            case FileKind.Observations:
                return record with { Observations = [.. record.Observations ?? [], ReadStart(path, member)] };
            case FileKind.Navigation or FileKind.PreciseOrbits:
                IEnumerable<DateOnly> days = OrbitFile.Read(path, kind, warn).MainDays();
                return record with { OrbitDays = [.. days.Union(record.OrbitDays ?? [])] };
            case FileKind.Other when Packing.IsObservationName(path):
                string content = ForeignFormats.Explain(start) ?? "it has no RINEX header";
                throw new InputException($"{path}: its name is that of observations, but {content}.");
            case FileKind.Other when IsRecording(path):
                return record with { IsRecording = true };
            default:
                return record;
        }
    }

    // Weather and clock files are RINEX too, and stand beside the observations in many archives.
    private static bool IsOtherRinex(byte[] start)
    {
        string firstLine = Encoding.Latin1.GetString(start).Split('\n')[0].ToUpperInvariant();
        bool isRinex = firstLine.Contains("RINEX VERSION", StringComparison.Ordinal);
        return isRinex && Columns.Words(Columns.Cut(firstLine, 0, 60)) is [_, "M" or "METEOROLOGICAL" or "C" or "CLOCK" or "CLK", ..];
    }

    private static bool IsRecording(string path) => InputException.Guard(path, () =>
    {
        using Stream stream = Decompression.Open(path);
        byte[] start = new byte[RecordingProbeBytes];
        int length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        Corrector reader = new(new(), map: null, new CorrectorOptions { IsRecording = true });
        reader.Push(start.AsSpan(0, length), default);
        return reader.Phases.Total > 0 || LogDetector.Of([start.AsMemory(0, length)]).IsLog;
    });

    private static ObservationPart ReadStart(string path, string member)
    {
        using Stream stream = InputException.Guard(path, () => Decompression.Open(path));
        ObservationReader reader = new(stream, path);
        while (reader.Read())
        {
            if (reader.Record.Time is { } time)
            {
                string fileStation = FileNames.LabelOf(path);
                string? marker = reader.Header.MarkerName;
                string station = marker is null || Placeholder.Is(marker) ? fileStation : StationMatcher.Normalise(marker);
                return new ObservationPart(member, station, fileStation, time.Calendar, time.Calendar)
                {
                    WasCorrectedBefore = RinexMark.IsIn(reader.Header),
                };
            }
        }

        throw new InputException(reader.Problems.Messages.FirstOrDefault($"{path}: no epoch follows the header."));
    }
}
