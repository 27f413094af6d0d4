using System.Text.RegularExpressions;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Tools.Converting;

/// <summary>What to convert, and into what.</summary>
/// <param name="Options">Without a format, the result is RINEX.</param>
/// <param name="Known">The position and the date that the user has given.</param>
internal sealed record ConversionJob(string Input, string Output, ConversionOptions Options, CorrectorOptions Known)
{
    public OrbitStore Orbits { get; init; } = new();

    /// <summary>What <see cref="Orbits"/> were read from.</summary>
    public IReadOnlyList<string> OrbitPaths { get; init; } = [];
}

/// <summary>Converts a recording or a receiver's log into RTCM 3 or RINEX.</summary>
internal sealed partial class FileConversion
{
    // Enough to learn which messages an epoch has, and which of a system's is the best.
    private const int RehearsedEpochs = 3;
    private static readonly TimeSpan PositionInterval = TimeSpan.FromSeconds(10);

    private readonly ConversionJob _job;
    private readonly ConversionInput _input;
    private readonly DateTimeOffset _now;
    private readonly ConversionReport _report = new();
    private CorrectorOptions _known;

    // Null for a pipe that is converted as it comes.
    private RecordingSurvey? _survey;

    private FileConversion(ConversionJob job, ConversionInput input, DateTimeOffset now)
    {
        _job = job;
        _input = input;
        _now = now;
        _known = job.Known with { IsRecording = !input.IsPipe || job.Options.Format is null };
    }

    private string Name => Recording.NameOf(_job.Input);

    /// <exception cref="InputException">The input cannot be converted, or the output cannot be written.</exception>
    public static ConversionReport Run(ConversionJob job, TimeProvider time)
    {
        OutputFile.RefuseInputs(job.Output, [job.Input, .. job.OrbitPaths]);
        if (Packing.IsHatanakaName(job.Output))
        {
            throw new InputException($"{job.Output}: this is the name of a Hatanaka file, which convert does not write. Give another.");
        }

        using ConversionInput input = new(job.Input, new LogOptions { Position = job.Known.Assumed.Position, Orbits = job.Orbits });
        FileConversion conversion = new(job, input, time.GetUtcNow());
        if (job.Options.Format is null)
        {
            conversion.WriteRinex();
        }
        else
        {
            conversion.WriteRtcm();
        }

        return conversion._report;
    }

    /// <summary>Where the orbits go, by the usual names of RINEX files.</summary>
    public static string NavigationPathOf(string observations)
    {
        if (Packing.OfName(observations) != Compression.None)
        {
            string ending = Path.GetExtension(observations);
            return NavigationPathOf(observations[..^ending.Length]) + ending;
        }

        if (LongName().Match(observations) is { Success: true } name)
        {
            return name.Result("$`_MN$1");
        }

        if (ShortName().Match(observations) is { Success: true } year)
        {
            return observations[..^1] + (year.Value[^1] == 'O' ? 'P' : 'p');
        }

        bool isNamedAsOrbits = observations.EndsWith(".nav", StringComparison.OrdinalIgnoreCase);
        return isNamedAsOrbits ? $"{observations}.nav" : Path.ChangeExtension(observations, "nav");
    }

    [GeneratedRegex(@"(?:_\d\d[CZSMHDU])?_[A-Z]O(\.rnx)$", RegexOptions.IgnoreCase)]
    private static partial Regex LongName();

    [GeneratedRegex(@"\.\d\d[oO]$")]
    private static partial Regex ShortName();

    private static RecordedSite SiteOf(StationInfo station) =>
        new(station.Position, station.AntennaHeightMetres, station.Antenna, station.AntennaSerial, station.Receiver);

    private DatedReader Reader(DatedReader.MessageAction take) => new(_job.Orbits, _known, GpsTime.FromUtc(_now), take);

    private RecordingSurvey Survey()
    {
        RecordingSurvey Read()
        {
            RecordingSurvey found = new();
            DatedReader reader = Reader(found.Take);
            reader.Read(_input.Read());
            return reader.Stream.Frames > 0 ? found : throw Recording.NotRtcm(_job.Input, _input.Start);
        }

        RecordingSurvey survey = Read();
        if (survey is { HasObservations: true, Start: null } && _known.Date is null && FileNames.DateOf(_job.Input) is { } named)
        {
            _known = _known with { Date = named };
            survey = Read();
            _report.Warnings.Add("the date is taken from the file's name. If that is wrong, give --date.");
        }

        _known = _known with { Date = survey.Start ?? _known.Date };
        _survey = survey;
        return survey;
    }

    private InputException Undated(bool isRtcm2) => new(isRtcm2
        ? $"{Name}: RTCM 2 tells only the time within the hour. Give the date and the hour: --date YYYY-MM-DDTHH:MM."
        : $"{Name}: nothing dates this recording, and RINEX needs a date. Give --date YYYY-MM-DD.");

    private StreamConverter NewConverter(OutputFormat format)
    {
        StreamConverter converter = new(_job.Options with { Format = format, IsFile = _survey is not null }, orbits: _job.Orbits);
        if (_survey is null)
        {
            return converter;
        }

        DatedReader rehearsal = Reader((in message, reader) =>
        {
            if (converter.DueEpochs <= RehearsedEpochs)
            {
                converter.Add(message, reader.Time);
                converter.Clear();
            }
        });
        converter.Channels.Complete(_survey.Channels);
        rehearsal.Read(_input.Read(), () => converter.DueEpochs > RehearsedEpochs);
        converter.StartOver();
        return converter;
    }

    private void WriteRtcm()
    {
        if (!_input.IsPipe && Survey() is { HasRtcm2Observations: true, Start: null })
        {
            throw Undated(isRtcm2: true);
        }

        OutputFormat format = _job.Options.Format.GetValueOrDefault();
        StreamConverter converter = NewConverter(format);
        OutputFile.Write(_job.Output, output =>
        {
            bool hasObservations = false;
            GpsTime? positionSentAt = null;
            void Drain()
            {
                hasObservations |= converter.HasObservations;
                output.Write(converter.Ready);
                converter.Clear();
            }

            DatedReader reader = Reader((in message, reader) =>
            {
                bool isStated = (_survey?.Station ?? reader.Station).Position is not null;
                if (!isStated && !(positionSentAt?.DistanceTo(reader.Time) < PositionInterval) && GivenPosition(message) is { } frame)
                {
                    output.Write(frame);
                    positionSentAt = reader.Time;
                }

                converter.Add(message, reader.Time);
                Drain();
            });
            reader.Read(_input.IsPipe ? _input.ReadOnce() : _input.Read(), () =>
            {
                // A pipe may be a live stream.
                output.Flush();
                return false;
            });
            converter.Break();
            Drain();
            Account(converter, reader, hasObservations);
            if (_survey is null && reader is { IsDated: false, Stream.Format: RtcmFormat.Rtcm2 })
            {
                _report.Warnings.Add("RTCM 2 tells only the time within the hour, so the clock gave the rest. Or give --date.");
            }
        });
        string epochs = $"{converter.DueEpochs} of {converter.SourceEpochs} epochs";
        _report.Written.Add($"{NameOfOutput()}: {epochs} as {converter.Options.Describe()}.");
        if (format is OutputFormat.Msm4 or OutputFormat.Legacy && _survey?.HasDoppler != false)
        {
            _report.LeftOut.Add("the Doppler, for which the format has no place");
        }
    }

    /// <summary>A frame with the position that the user gave, to go before an observation of the same station.</summary>
    private byte[]? GivenPosition(in Message message)
    {
        if (_known.Assumed.Position is not { } position || !EpochTracker.IsObservation(message.KnownType) || message.Data.Length < 3)
        {
            return null;
        }

        byte[] payload = StationWriter.Encode1005(position);
        Bits.Write(payload, 12, 12, message.Format == RtcmFormat.Rtcm2 ? Rtcm2Station.NumberOf(message) : Bits.Read(message.Data, 12, 12));
        return Rtcm3Frame.Wrap(payload);
    }

    private void WriteRinex()
    {
        string? navigationPath = OutputFile.IsStream(_job.Output) ? null : NavigationPathOf(_job.Output);
        RecordingSurvey survey = Survey();
        if (survey is { HasObservations: true, Start: null })
        {
            throw Undated(survey.HasRtcm2Observations);
        }

        // The header names all observation types, so it takes one reading to find them and another to write them.
        RinexTypes types = new();
        BroadcastRecords orbits = new();
        RinexEpochs found = new(types, writer: null);
        (StreamConverter converter, DatedReader reader) = ReadEpochs(found, orbits);
        Account(converter, reader, found.Epochs > 0 || (!survey.HasObservations && orbits.Count > 0 && navigationPath is not null));
        if (navigationPath is not null && orbits.Count > 0)
        {
            OutputFile.RefuseInputs(navigationPath, [_job.Input, .. _job.OrbitPaths]);
        }

        if (found is { First: { } first, Last: { } last })
        {
            RecordedSite site = SiteOf(survey.Station.Or(_known.Assumed));
            string marker = _input.IsPipe ? "UNKNOWN" : FileNames.LabelOf(_job.Input);
            RecordingHeader header = new(marker, site, first, last, types.BySystem(), types.GlonassChannels)
            {
                Comments = [$"Converted from {_input.Log?.Format?.Name() ?? (survey.HasRtcm2Observations ? "RTCM 2" : "RTCM 3")}"],
                GlonassBiases = survey.GlonassBiases,
            };
            OutputFile.Write(_job.Output, output =>
            {
                RecordingWriter writer = new(output);
                writer.WriteHeader(header, _now);
                ReadEpochs(new RinexEpochs(types, writer), orbits: null);
            });
            _report.Written.Add($"{NameOfOutput()}: {found.Epochs} epochs from {first} to {last} as RINEX 3.04.");
        }
        else
        {
            _report.Warnings.Add($"{Name} holds no observations, so {_job.Output} is not written.");
        }

        WriteOrbits(orbits, navigationPath);
        AccountForRinex(found, survey);
    }

    private (StreamConverter Converter, DatedReader Reader) ReadEpochs(RinexEpochs epochs, BroadcastRecords? orbits)
    {
        const double SamePlaceMetres = 0.02;
        StreamConverter converter = NewConverter(OutputFormat.Msm7);
        StationInfo site = _survey!.Station;
        DatedReader reader = Reader((in message, reader) =>
        {
            StationInfo said = reader.Station;
            bool hasMoved = said.Position?.DistanceTo(site.Position.GetValueOrDefault()) > SamePlaceMetres;
            if (hasMoved || (said.Antenna is not null && said.Antenna != site.Antenna))
            {
                site = said.Or(site);
                epochs.NewSite = SiteOf(site);
            }

            if (EphemerisReader.IsEphemeris(message.KnownType) && converter.Options.Passes(message.KnownType))
            {
                orbits?.Take(message, _survey.HasObservations ? reader.Time : null, _known.Date?.Middle ?? GpsTime.FromUtc(_now));
            }

            converter.Add(message, reader.Time);
            epochs.Take(converter.Ready, reader.Time);
            converter.Clear();
        });
        reader.Read(_input.Read());
        converter.Break();
        epochs.Take(converter.Ready, reader.Time);
        epochs.Flush();
        return (converter, reader);
    }

    private void WriteOrbits(BroadcastRecords orbits, string? path)
    {
        if (orbits.Count == 0)
        {
            _report.Warnings.Add($"{Name} holds no ephemerides, so no navigation file is written.");
        }
        else if (path is null)
        {
            _report.LeftOut.Add($"{orbits.Count} ephemerides, which need a file as the output to go beside");
        }
        else
        {
            OutputFile.Write(path, output => orbits.Write(output, _now));
            _report.Written.Add($"{path}: {orbits.Count} ephemerides.");
        }

        _report.LeftOut.AddRange(orbits.Unusable > 0 ? [$"{orbits.Unusable} ephemeris messages without an orbit or a date"] : []);
    }

    private string NameOfOutput() => _job.Output == Recording.StandardStream ? "standard output" : _job.Output;

    /// <exception cref="InputException">There is nothing to write.</exception>
    private void Account(StreamConverter converter, DatedReader reader, bool hasResult)
    {
        if (reader.Stream.Frames == 0)
        {
            throw Recording.NotRtcm(_job.Input, _input.Start);
        }

        _report.LeftOut.AddRange(_input.Log?.Omissions() ?? []);
        _report.LeftOut.AddRange(converter.Omissions.Describe());
        if (!hasResult)
        {
            string cause = converter.SourceEpochs switch
            {
                0 => "it holds no observations. MSM4 to 7, 1004, 1012 or RTCM 2 types 18 and 19 are needed",
                _ when _report.LeftOut.Count > 0 => $"no observation is left. Left out: {string.Join("; ", _report.LeftOut)}",
                _ => "none of its observations is among the chosen epochs, systems and signals",
            };
            throw new InputException($"{Name}: {cause}.");
        }

        _report.LeftOut.AddRange(reader.Stream.DamagedFrames > 0 ? [$"{reader.Stream.DamagedFrames} damaged frames"] : []);
        _report.LeftOut.AddRange(_survey?.ForeignBytes > 0 ? [$"{_survey.ForeignBytes} bytes that are no whole RTCM frame"] : []);
        _report.Warnings.AddRange(_input.Warning is { } warning ? [$"{warning}."] : []);
        if (_input.Log?.Position is { Kind: < LogPositionKind.Fixed } position)
        {
            _report.Warnings.Add($"the position in the output is {position.Basis}, and may be metres off. For a base, give --position.");
        }
        else if (reader.Station.Position is { } stated && _known.Assumed.Position?.DistanceTo(stated) > 0.001)
        {
            _report.Warnings.Add("the input states its own position, so --position is not used.");
        }
        else if (reader.Station.Or(_known.Assumed).Position is null && converter.SourceEpochs > 0)
        {
            _report.Warnings.Add("the input states no position, and so neither does the output. Give it with --position.");
        }

        if (_survey?.StationNumbers is { Count: > 1 } numbers)
        {
            _report.Warnings.Add($"the observations bear several station numbers ({string.Join(", ", numbers)}). Each change is a slip.");
        }
    }

    private void AccountForRinex(RinexEpochs epochs, RecordingSurvey survey)
    {
        _report.LeftOut.AddRange(epochs.Omissions.Describe());
        if (_input.Log is null && survey.OtherTypes.Count > 0)
        {
            _report.LeftOut.Add($"the messages {string.Join(", ", survey.OtherTypes)}, for which RINEX has no place");
        }

        if (epochs.MendedTags > 0)
        {
            _report.Warnings.Add($"{epochs.MendedTags} messages have a wrong time tag, and were put into the epoch in which they came.");
        }

        if (epochs.BackwardSteps > 0)
        {
            _report.Warnings.Add($"the time steps back in {epochs.BackwardSteps} places. The epochs are written as they came.");
        }
    }
}
