using RealtimeMultipath.Correction;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Calibration.Reading;

internal sealed record RinexSource(string Path, string Station, DateOnly FirstDay, Ecef? Position) : Source(Path, Station, FirstDay)
{
    // Several, so that one garbled date does not pass for the file's place in time.
    private const int EpochsPerStep = 10;

    /// <exception cref="InputException">The header is unusable, or there is no epoch.</exception>
    public static RinexSource Probe(string path, RunLog log)
    {
        using Stream stream = InputException.Guard(path, () => Decompression.Open(path));
        ObservationReader reader = new(stream, path);
        string? marker = null;
        Ecef? position = null;
        List<DateOnly> dates = [];
        while (dates.Count < 3 && reader.Read())
        {
            if (reader.Record.Time is { } time)
            {
                (marker, position) = dates.Count == 0 ? (MarkerOf(reader.Header), reader.Header.Position) : (marker, position);
                dates.Add(NearestEpoch.Of(time).Date);
            }
        }

        if (dates.Count == 0)
        {
            throw new InputException(
                reader.Problems.Messages.FirstOrDefault($"{path}, line {reader.HeaderLines.Count}: no epoch follows the header."));
        }

        if (RinexCorrector.IsCorrected(reader.Header))
        {
            log.Warn($"{path}: already corrected, so it shows only the multipath that its map left.");
        }

        return new RinexSource(path, marker ?? FileNames.LabelOf(path), dates.Min(), position);
    }

    public override Ecef? StatedPosition() => Position;

    public override IEnumerable<DateOnly> Read(Func<DateOnly, Setup, StationDay> dayOf, RunLog log)
    {
        using Stream stream = InputException.Guard(Path, () => Decompression.Open(Path));
        ObservationReader reader = new(stream, Path);
        ObservationHeader header = reader.Header;
        EpochPicker picker = new();
        RinexSignals signals = new();
        DateOnly earliest = DateOnly.MaxValue;
        int count = 0;
        (Setup? Setup, bool IsUsable) site = default;
        while (reader.Read())
        {
            // Only what is no epoch can change the header.
            if (reader.Record.Time is not { } time)
            {
                site = default;
                continue;
            }

            site = site.Setup is null ? (SetupOf(header), CheckHeader(header, log)) : site;
            if (site is not ({ } setup, true) || !Period.Holds(time))
            {
                continue;
            }

            NearestEpoch nearest = picker.HalfMinuteOf(time);
            StationDay day = dayOf(nearest.Date, setup);
            foreach ((Satellite satellite, int channel) in count == 0 ? header.GlonassChannels : [])
            {
                day.GlonassChannels[satellite] = channel;
            }

            EpochRows rows = day.RowsAt(time, nearest, picker, Path);
            Store(header, reader.Record, rows, day);
            signals.Store(header, reader.Record, rows, day);
            earliest = nearest.Date < earliest ? nearest.Date : earliest;
            if (++count == EpochsPerStep)
            {
                yield return earliest;
                earliest = DateOnly.MaxValue;
                count = 0;
            }
        }

        log.Warn(reader.Problems.Messages);
    }

    private static string? MarkerOf(ObservationHeader header) =>
        header.MarkerName is { } marker && marker.Any(char.IsAsciiLetterOrDigit) && !Placeholder.Is(marker) ? NameFrom(marker) : null;

    private static Setup SetupOf(ObservationHeader header) => new(header.Position, header.Eccentricity, header.Antenna)
    {
        AntennaSerial = header.AntennaSerial,
        AzimuthDegrees = header.AntennaAzimuthDegrees,
        VariationsRemoved = header.VariationsRemoved.Sum(system => 1 << (int)system),
    };

    private static void Store(ObservationHeader header, ObservationRecord record, EpochRows epoch, StationDay day)
    {
        for (int i = 0; i < record.SatelliteCount; i++)
        {
            Satellite satellite = record.SatelliteAt(i);
            if (Bands.PairOf(satellite.System) is null)
            {
                continue;
            }

            ObservationType[] types = header.TypesOf(satellite.System);
            ReadOnlySpan<ObservedValue> values = record.ValuesAt(i);
            for (int column = 0; column < types.Length; column++)
            {
                ObservationType type = types[column];
                ObservedValue value = values[column];
                if (type.Band is not { } band || value.Value == 0 || !(type.IsPhase || type.IsRange))
                {
                    continue;
                }

                int rank = SignalChoice.RankOf(band, RinexAttributes.ForRank(type.Code));
                if (type.IsPhase && ((value.LockFlags & 1) != 0 || record.AfterPowerFailure))
                {
                    day.NoteLostLock(satellite, band, epoch, rank);
                }

                if (type.IsRange)
                {
                    day.OfferCode(satellite, band, epoch, rank, value.Value);
                }
                else if (epoch.Row >= 0 && type.IsPhase && (value.LockFlags & 2) == 0)
                {
                    day.OfferPhase(satellite, band, epoch, rank, value.Value, inCycles: true, StrengthOf(type, types, values));
                }
            }
        }
    }

    private static double StrengthOf(ObservationType phase, ObservationType[] types, ReadOnlySpan<ObservedValue> values)
    {
        for (int column = 0; column < types.Length; column++)
        {
            if (types[column].Code is ['S', ..] code && code.AsSpan(1).SequenceEqual(phase.Code.AsSpan(1)))
            {
                return values[column].Value;
            }
        }

        return 0;
    }

    /// <returns>Whether the epochs under this header are this station's.</returns>
    private bool CheckHeader(ObservationHeader header, RunLog log)
    {
        if (header.HasHalfCycles)
        {
            log.Warn($"{Path}: WAVELENGTH FACT L1/2 declares half-cycle ambiguities. Those phases are left out.");
        }

        if (header.VariationsRemoved.Count > 0)
        {
            string systems = string.Join(" and ", header.VariationsRemoved.Select(system => system.Name()));
            log.Warn(
                $"{Path}: by SYS / PCVS APPLIED, its {systems} phases "
                + "are free of the antenna's variations, so only its offsets are applied. Give an ANTEX file for the other stations.");
        }

        string? reason = null;
        if (header.IsMoving)
        {
            reason = "an event says that its antenna moves";
        }
        else if (!IsNamed && !MayMove && MarkerOf(header) is { } marker && marker != Label)
        {
            reason = $"it goes on as the station {marker}";
        }

        log.Warn(reason is null ? [] : [$"{Path}: {reason}, and those epochs are left out. Another site needs a file of its own."]);
        return reason is null;
    }
}
