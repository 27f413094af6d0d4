using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Fuzzing;

/// <summary>Whatever the Hatanaka writer accepts must expand to the same epochs, satellites, values and flags.</summary>
internal static class HatanakaCopies
{
    /// <summary>Thirteen satellites and seven types, so that lines wrap; clocks, a gap, a missing value, a jump and an event.</summary>
    public static string Version2()
    {
        List<string> lines =
        [
            $"{"     2.11           OBSERVATION DATA    G",-60}RINEX VERSION / TYPE",
            $"{"     7    C1    L1    P2    L2    S1    S2    D1",-60}# / TYPES OF OBSERV",
            $"{"",60}END OF HEADER",
        ];
        for (int epoch = 0; epoch < 6; epoch++)
        {
            int[] numbers = [.. Enumerable.Range(1, 14).Where(number => number != 1 + (epoch % 3))];
            string names = string.Concat(numbers.Select(number => $"G{number:00}"));
            lines.Add(FormattableString.Invariant($" 24  5  6  7 {epoch,2}  0.0000000  0 13{names[..36]}{-1e-6 * (epoch + 1),12:F9}"));
            lines.Add($"{"",32}{names[36..]}");
            foreach (int number in numbers)
            {
                string[] fields = [.. Enumerable.Range(0, 7).Select(type => Field(epoch, number, type))];
                lines.AddRange([string.Concat(fields[..5]), string.Concat(fields[5..])]);
            }

            if (epoch == 3)
            {
                lines.AddRange([$"{"",28}4  1", $"{"a remark",-60}COMMENT"]);
            }
        }

        return string.Concat(lines.Select(line => line.TrimEnd() + "\n"));
    }

    /// <summary>The file in Hatanaka's form, with no other change.</summary>
    /// <param name="skipsDamaged">Leaves out what the reader finds damaged, so that the damage it overlooks reaches the writer.</param>
    public static byte[] Pack(Stream rinex, bool skipsDamaged = false)
    {
        using MemoryStream packed = new();
        ObservationReader reader = new(rinex, "in");
        do
        {
            using ObservationCopy copy = new(reader, new CopyTarget(packed, IsHatanaka: true));
            while (reader.Read() && !reader.Record.IsHeader)
            {
                bool isEvent = EpochLine.Parse(reader.Record.Text, reader.Header.Version) is { Flag: > 1 };
                if (!skipsDamaged || isEvent || reader.Record.Time is not null)
                {
                    copy.AddRecord();
                }
            }

            copy.Finish(copy.HeaderLines);
        }
        while (reader.Record.IsHeader);
        return packed.ToArray();
    }

    public static void Check(byte[] input)
    {
        ObservationReader expanded = new(new MemoryStream(Pack(new MemoryStream(input), skipsDamaged: true)), "out");
        List<string> after = EpochsOf(expanded);
        Parser.Require(!expanded.Problems.ContentLost, "what was packed can be expanded");
        Parser.Require(EpochsOf(new ObservationReader(new MemoryStream(input), "in")).SequenceEqual(after), "packing keeps every value");
    }

    private static string Field(int epoch, int number, int type)
    {
        if ((epoch + number + type) % 11 == 0)
        {
            return new string(' ', 16);
        }

        double jump = epoch == 2 && number == 7 ? 3e7 : 0;
        double value = ((type - 2) * 1e6 * number) + (epoch * epoch * 12.345 * number) + jump + 0.5;
        return FormattableString.Invariant($"{value,14:F3}{(epoch == number ? '1' : ' ')}{(epoch / 2) + type}");
    }

    private static List<string> EpochsOf(ObservationReader reader)
    {
        List<string> lines = [];
        while (reader.Read())
        {
            ObservationRecord record = reader.Record;
            if (record.Time is { } time)
            {
                lines.Add($"{time.Ticks} {record.AfterPowerFailure}");
            }

            for (int i = 0; i < record.SatelliteCount; i++)
            {
                // A flag means nothing beside a missing value. Adding zero makes a negative zero positive.
                IEnumerable<(double, int)> values =
                    record.ValuesAt(i).ToArray().Select(one => (one.Value + 0.0, one.Value == 0 ? 0 : one.LockFlags));
                lines.Add($"{record.SatelliteAt(i)} {string.Join(' ', values)}");
            }
        }

        return lines;
    }
}
