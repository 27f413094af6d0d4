using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>Corrects or cleans one set of an archive's observations, and judges how that went.</summary>
internal sealed class PartCorrector(ArchiveOrbits orbits, ArchiveMaps maps, bool isClean, Action<string> warn)
{
    /// <summary>Reasons that lie in the maps. An archive may well be older than its station's antenna, or its first map.</summary>
    private static bool IsLackOfMap(Outcome outcome) =>
        outcome is Outcome.NoMap or Outcome.Withheld or Outcome.WrongAntenna or Outcome.WrongPosition or Outcome.BandNotMapped;

    /// <summary>Decides what can be decided without reading the observations.</summary>
    /// <returns>The part as waiting, if it has to be read.</returns>
    public ObservationPart Judge(string path, ObservationPart part)
    {
        if (part.WasCorrectedBefore)
        {
            return part with { State = PartState.Unchanged, Reason = "it was corrected before" };
        }

        try
        {
            MapSchedule schedule = maps.ScheduleOf(part);
            if (schedule.IsFault)
            {
                return Failed(path, part, $"{schedule.Lack}.");
            }

            bool hasWork = isClean || schedule.Spans.Count > 0;
            return hasWork ? part : part with { State = PartState.Unchanged, Reason = schedule.Lack };
        }
        catch (InputException e)
        {
            return Failed(path, part, e.Message);
        }
    }

    /// <summary>Unless the result is <see cref="PartState.Corrected"/>, what was written must be thrown away.</summary>
    /// <exception cref="IOException">The output cannot be written.</exception>
    public ObservationPart Correct(string path, ObservationPart part, CopyTarget target)
    {
        EpochRange epochs = new(GpsTime.FromCalendar(part.FirstEpoch));
        OrbitStore OrbitsAt(GpsTime time)
        {
            epochs.Add(time);
            return orbits.At(time);
        }

        try
        {
            using Stream content = InputException.Guard(path, () => Decompression.Open(path));
            ObservationReader reader = new(content, path);
            MapSchedule schedule = maps.ScheduleOf(part);
            ObservationPart result;
            if (isClean)
            {
                RinexCleaner cleaner = new(OrbitsAt, maps.Follow(schedule), position: null)
                {
                    Explain = reason => InArchiveWords(reason, schedule) ?? reason.Explain(),
                };
                result = Clean(reader, target, part, cleaner);
            }
            else
            {
                result = Correct(reader, target, part, new RinexCorrector(OrbitsAt, maps.Follow(schedule), position: null), schedule);
            }

            FileCorrection.RefuseLostContent(reader.Problems);
            foreach (string problem in reader.Problems.Messages)
            {
                warn($"{problem} It was copied as it is.");
            }

            return result with { FirstEpoch = epochs.First.Calendar, LastEpoch = epochs.Last.Calendar };
        }
        catch (InputException e)
        {
            return Failed(path, part, e.Message);
        }
    }

    /// <returns>Null where the words for a stream serve as well.</returns>
    private static string? InArchiveWords(Outcome reason, MapSchedule schedule) => reason switch
    {
        Outcome.NoMap => schedule.Lack,
        Outcome.Withheld => "the watchdog had the map out at that time",
        Outcome.NoOrbit => "the archive has no orbit for the satellite at that time; add a navigation or SP3 file of that day",
        Outcome.NoPosition => "the header has no position; correct the file by itself, with --position",
        _ => null,
    };

    private static ObservationPart Failed(string path, ObservationPart part, string problem)
    {
        bool namesFile = problem.StartsWith(path, StringComparison.Ordinal);
        return part with { State = PartState.Failed, Reason = namesFile ? problem : $"{path}: {problem}" };
    }

    private static ObservationPart Correct(
        ObservationReader reader, CopyTarget target, ObservationPart part, RinexCorrector corrector, MapSchedule schedule)
    {
        corrector.Copy(reader, target);
        long corrected = corrector.Phases[Outcome.Corrected];
        Outcome[] reasons = [.. corrector.Phases.Skipped.Select(skipped => skipped.Reason)];
        string Explain(Outcome reason) => InArchiveWords(reason, schedule) ?? corrector.Explain(reason);
        part = part with { Phases = corrector.Phases.Total, PhasesCorrected = corrected };
        if (corrector.FitsNoOrbit)
        {
            throw new InputException($"nothing could be corrected: {OutcomeText.NoOrbitFits}.");
        }

        if (corrected > 0)
        {
            return part with { State = PartState.Corrected, Reason = reasons.Select(Explain).FirstOrDefault() };
        }

        if (reasons.Length == 0)
        {
            return part with { State = PartState.Unchanged, Reason = "it holds no phase" };
        }

        // Where the map does not apply at all, orbits would not have helped. A band that it lacks counts only as the commonest reason.
        Outcome[] lacks = Array.FindAll(reasons, IsLackOfMap);
        bool lacksOnlyMap = IsLackOfMap(reasons[0]) || Array.Exists(lacks, lack => lack != Outcome.BandNotMapped);
        if (lacksOnlyMap)
        {
            return part with { State = PartState.Unchanged, Reason = Explain(lacks[0]) };
        }

        FileCorrection.RefuseLostContent(reader.Problems);
        throw new InputException($"nothing could be corrected: {Explain(reasons[0])}.");
    }

    private static ObservationPart Clean(ObservationReader reader, CopyTarget target, ObservationPart part, RinexCleaner cleaner)
    {
        cleaner.Write(reader, target);
        string? reason = null;
        if (cleaner.MapOutcome != Outcome.Corrected)
        {
            reason = cleaner.Explain(cleaner.MapOutcome);
        }
        else if (cleaner.Counts.PhasesCorrected < cleaner.Phases)
        {
            reason = "the signal was held back, or had no orbit, or the map has no phase for it";
        }

        return part with
        {
            State = PartState.Corrected,
            Phases = cleaner.Phases,
            PhasesCorrected = cleaner.Counts.PhasesCorrected,
            Reason = reason,
        };
    }

    private sealed class EpochRange(GpsTime start)
    {
        public GpsTime First { get; private set; } = start;

        public GpsTime Last { get; private set; } = start;

        public void Add(GpsTime time)
        {
            First = time < First ? time : First;
            Last = time > Last ? time : Last;
        }
    }
}
