using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>A recorded stream, or a receiver's log read as one. It names no station, so the file's name does.</summary>
/// <param name="Archive">Receives the stream's ephemerides.</param>
internal sealed record RtcmSource(string Path, string Station, GpsTime Start, OrbitArchive Archive)
    : Source(Path, Station, NearestEpoch.Of(Start).Date)
{
    private const int BlockBytes = 1 << 14;
    private const int MaxProbeBlocks = 512;

    // Stands in for the clock, which says nothing about a file.
    private static readonly GpsTime AnyWeek = GpsTime.FromWeek(2200, 0);

    /// <summary>Null for the service's own recordings, which are RTCM.</summary>
    private RtcmInput? Input { get; init; }

    /// <param name="date">For a recording that neither its content nor its name dates.</param>
    /// <param name="knownOrbits">The last resort: the week in which these fit the ranges.</param>
    /// <exception cref="InputException">It holds no observations that we read, or they cannot be dated.</exception>
    public static RtcmSource Probe(string path, StartDate? date, OrbitArchive archive, Lazy<OrbitStore> knownOrbits)
    {
        if (SegmentName.Parse(path) is { } segment)
        {
            return new RtcmSource(path, segment.Station, segment.Start, archive) { IsNamed = true };
        }

        var input = RtcmInput.OfFile(path);
        StartDate? logged = input.HasUnusedLogBlocks ? TakeOrbitsOfLog(path, input, archive) : null;
        GpsTime? start = StartOf(path, input, new OrbitStore(), null)
            ?? ((logged ?? FileNames.DateOf(path) ?? date) is { } given
                ? StartOf(path, input, new OrbitStore(), given)
                : StartOf(path, input, knownOrbits.Value, null));
        return new RtcmSource(
            path,
            FileNames.LabelOf(path),
            start
                ?? throw new InputException(
                    $"{path}: nothing dates this recording. Put YYYY-MM-DD in its name (YYYY-MM-DDTHH for RTCM 2), or give --date."),
            archive)
        {
            Input = input,
        };
    }

    public override IEnumerable<DateOnly> Read(Func<DateOnly, Setup, StationDay> dayOf, RunLog log)
    {
        OrbitStore orbits = new();
        List<(GpsTime Time, StationInfo Station, DecodedSignal Signal)> signals = [];
        RecordingDecoder? decoder = null;
        decoder = new(orbits, new StartDate(Start, HasHour: true), Start, (time, signal) =>
        {
            if (Bands.PairOf(signal.Satellite.System) is not null && Period.Holds(time))
            {
                signals.Add((time, decoder!.Station, signal));
            }
        });
        EpochPicker picker = new();
        DateOnly reached = FirstDay;
        GpsTime? firstEpoch = null;
        try
        {
            foreach (ReadOnlyMemory<byte> block in Blocks(Path, Input))
            {
                decoder.Push(block.Span);
                DateOnly? earliest = null;
                foreach (IGrouping<GpsTime, (GpsTime, StationInfo Station, DecodedSignal Signal)> epoch in signals.GroupBy(one => one.Time))
                {
                    NearestEpoch nearest = picker.HalfMinuteOf(epoch.Key);
                    StationInfo station = epoch.Last().Station is { Position: not null } said ? said : decoder.Station;
                    StationDay day = dayOf(nearest.Date, SetupOf(station));
                    firstEpoch ??= epoch.Key;
                    IEnumerable<DecodedSignal> observed = epoch.Select(one => one.Signal);
                    observed = epoch.Key == firstEpoch ? FlagYoungLocks(observed, nearest) : observed;
                    Store(observed, day.RowsAt(epoch.Key, nearest, picker, Path), day);
                    earliest = earliest < nearest.Date ? earliest : nearest.Date;
                }

                signals.Clear();
                if (earliest > reached)
                {
                    Archive.Add(orbits.All());
                }

                yield return reached = earliest ?? reached;
            }
        }
        finally
        {
            Archive.Add(orbits.All());
        }

        if (decoder.Stream.Frames == 0)
        {
            log.Warn($"{Path}: holds no RTCM, and is left out.");
        }

        if (Input?.Warning is { } warning)
        {
            log.Warn($"{Path}: {warning}.");
        }

        if (Input?.Log?.Omissions().ToArray() is [_, ..] omissions)
        {
            log.Warn($"{Path}: left out are {string.Join(", ", omissions)}.");
        }

        log.Warn(decoder.RefusedOrbits.Take(5).Select(orbit => $"{Path}: its orbit {orbit} does not fit its ranges, and is not used."));
        if (decoder.Stream.DamagedFrames > 0)
        {
            log.Warn($"{Path}: {decoder.Stream.DamagedFrames} damaged frames were left out.");
        }
    }

    /// <summary>For a log whose own observations are not read. A u-blox sends its orbits in UBX alone, and never as RTCM.</summary>
    /// <returns>The log's start, if it has dated epochs.</returns>
    private static StartDate? TakeOrbitsOfLog(string path, RtcmInput input, OrbitArchive archive)
    {
        OrbitStore orbits = new();
        GpsTime? first = null;
        RecordingDecoder decoder = new(orbits, date: null, AnyWeek, (time, _) => first ??= time);
        foreach (ReadOnlyMemory<byte> block in input.TranscodedBlocks())
        {
            decoder.Push(block.Span);
        }

        archive.Add(orbits.All());
        if (input.IsLog && orbits.All().Any())
        {
            throw new InputException($"{path}: only its orbits are used, since {input.WhyUnreadable}.");
        }

        return first is { } start ? new StartDate(start, HasHour: true) : null;
    }

    // A stream gives the antenna's position, and coordinates are the marker's.
    private static Setup SetupOf(StationInfo station) => new(
        new Setup(null, (-station.AntennaHeightMetres, 0, 0), null).AntennaOver(station.Position),
        (station.AntennaHeightMetres, 0, 0),
        station.Antenna)
    { AntennaSerial = station.AntennaSerial };

    // The half minute before a file's first epoch may lie in another file, whose lock times the decoder has not seen.
    private static IEnumerable<DecodedSignal> FlagYoungLocks(IEnumerable<DecodedSignal> signals, NearestEpoch nearest)
    {
        double gapSeconds = Day.IntervalSeconds + nearest.OffsetSeconds;
        return signals.Select(signal => signal.Lock.IsShorterThan(gapSeconds) ? signal with { LostLock = true } : signal);
    }

    private static void Store(IEnumerable<DecodedSignal> signals, EpochRows epoch, StationDay day)
    {
        foreach (DecodedSignal signal in signals)
        {
            if (signal.LostLock)
            {
                day.NoteLostLock(signal.Satellite, signal.Band, epoch, signal.Rank);
            }

            if (signal.CodeMetres is { } code)
            {
                day.OfferCode(signal.Satellite, signal.Band, epoch, signal.Rank, code);
            }

            if (signal.Phase is { } phase)
            {
                day.OfferPhase(signal.Satellite, signal.Band, epoch, signal.Rank, phase, signal.PhaseInCycles, signal.StrengthDbHz ?? 0);
            }

            if (day.Signals is { } table)
            {
                Store(signal, epoch, day.Holds(signal.Satellite.System, epoch), table);
            }
        }
    }

    private static void Store(DecodedSignal signal, EpochRows epoch, bool isHeld, SignalTable table)
    {
        // The older messages call GPS's encrypted code by three names, and MSM calls it W.
        GnssSystem system = signal.Satellite.System;
        char attribute = system == GnssSystem.Gps && signal.Attribute is 'P' or 'D' ? 'W' : signal.Attribute;
        SignalSeries series = table.Of(signal.Satellite, new SignalName(system, signal.Band, attribute));
        if (signal.LostLock)
        {
            series.At(epoch.LockRow).Carrier.NoteLostLock(signal.Rank);
        }

        if (isHeld)
        {
            ref SignalValues values = ref series.At(epoch.Row);
            values.Carrier.OfferCode(signal.Rank, signal.CodeMetres ?? 0);
            values.StrengthDbHz = signal.StrengthDbHz ?? values.StrengthDbHz;
            if (signal.Phase is { } phase)
            {
                values.Carrier.OfferPhase(signal.Rank, phase, signal.PhaseInCycles, 0);
            }
        }
    }

    /// <returns>Null if the recording stays undated.</returns>
    private static GpsTime? StartOf(string path, RtcmInput input, OrbitStore orbits, StartDate? date)
    {
        GpsTime? first = null;
        GpsTime? latest = null;
        RecordingDecoder decoder = new(orbits, date, date?.Middle ?? AnyWeek, (time, _) =>
        {
            first ??= time;
            latest = time;
        });
        foreach (ReadOnlyMemory<byte> block in Blocks(path, input).Take(MaxProbeBlocks))
        {
            // What came before the date was known is right only within its week.
            latest = null;
            decoder.Push(block.Span);
            if (decoder.IsDated && latest is { } dated)
            {
                return dated.Nearest(first!.Value.TimeOfWeek, GpsTime.WeekLength);
            }
        }

        if (decoder.Stream.Frames == 0)
        {
            string ending = ForeignFormats.Explain(input.Blocks().FirstOrDefault().Span) is { } kind ? $": {kind}." : ".";
            throw new InputException($"{path}, line 1: neither RINEX, SP3, ANTEX, RTCM, UBX nor SBF, so it is not used{ending}");
        }

        if (decoder.IsDated && first is null)
        {
            throw new InputException($"{path}: no whole observations. MSM4 to 7, 1004, 1012 or RTCM 2 types 18 and 19 are needed.");
        }

        return null;
    }

    /// <summary>The last block is empty.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> Blocks(string path, RtcmInput? input)
    {
        foreach (ReadOnlyMemory<byte> block in (input ?? RtcmInput.OfRecording(path)).Blocks())
        {
            for (int at = 0; at < block.Length; at += BlockBytes)
            {
                yield return block.Slice(at, Math.Min(BlockBytes, block.Length - at));
            }
        }

        yield return default;
    }
}
