using System.Globalization;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>The stations' positions and velocities in a SINEX file.</summary>
internal static class SinexFile
{
    private static readonly string[] Parameters = ["STAX", "STAY", "STAZ", "VELX", "VELY", "VELZ"];

    public static Dictionary<string, Marker> Read(IEnumerable<string> lines, string path)
    {
        OrderedDictionary<(string Code, string Point, string Solution), Estimate> estimates = [];
        Dictionary<(string, string, string), DateTime> starts = [];
        string block = "";
        foreach ((int index, string line) in lines.Index())
        {
            // A block runs from the line "+TITLE" to the line "-TITLE".
            block = line switch
            {
                ['+', .. var title] => title.Trim(),
                ['-', ..] => "",
                _ => block,
            };
            string[] fields = line.StartsWith(' ') && block.StartsWith('S') ? CsvLine.Split(line, CsvLine.Blanks) : [];
            if (block == "SOLUTION/EPOCHS" && fields is [var site, var point, var solution, _, var start, ..])
            {
                starts[(site, point, solution)] = TimeOf(start) ?? default;
            }
            else if (block == "SOLUTION/ESTIMATE" && fields is [_, var parameter, var code, .. var rest] && Parameters.Contains(parameter))
            {
                (string, string, string) key = (code, rest.ElementAtOrDefault(0) ?? "", rest.ElementAtOrDefault(1) ?? "");
                if (!estimates.TryGetValue(key, out Estimate? estimate))
                {
                    estimate = new Estimate(index + 1);
                    estimates[key] = estimate;
                }

                estimate.Values[Array.IndexOf(Parameters, parameter)] =
                    rest is [_, _, _, "m" or "m/y", _, var text, _, ..] && CsvLine.TryNumber(text, out double value) ? value : double.NaN;
                estimate.Epoch = parameter == "STAX" ? TimeOf(rest.ElementAtOrDefault(2) ?? "") : estimate.Epoch;
            }
        }

        return estimates.GroupBy(pair => Source.NameFrom(pair.Key.Code)).ToDictionary(
            station => station.Key,
            station => new Marker(
            [
                .. station.Select(pair => pair.Value.ToSolution(starts.GetValueOrDefault(pair.Key)) ?? throw InputException.At(
                        path, pair.Value.Line, $"the position or the velocity of {station.Key} is garbled or incomplete."))
                    .OrderBy(solution => solution.From),
            ]));
    }

    // Year, day of the year and second of the day. Zeros stand for an open end.
    private static DateTime? TimeOf(string text)
    {
        static int NumberOf(string part) => int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int n) ? n : -1;
        if (Array.ConvertAll(text.Split(':'), NumberOf) is not [int year, >= 1 and <= 366 and int day, >= 0 and <= 86_400 and int second])
        {
            return null;
        }

        // A year of two digits lies between 1951 and 2050.
        int? fullYear = year switch
        {
            >= 0 and <= 50 => 2000 + year,
            > 50 and < 100 => 1900 + year,
            > 1950 and < 2200 => year,
            _ => null,
        };
        return fullYear is { } known ? new DateTime(known, 1, 1).AddDays(day - 1).AddSeconds(second) : null;
    }

    private sealed record Estimate(int Line)
    {
        public double?[] Values { get; } = new double?[Parameters.Length];

        public DateTime? Epoch { get; set; }

        // No marker moves by ten metres a year.
        public MarkerSolution? ToSolution(DateTime from) => Values switch
        {
            [{ } x, { } y, { } z, ..] when !new Ecef(x, y, z).IsOnEarth() => null,
            [{ } x, { } y, { } z, null, null, null] => new MarkerSolution(new Ecef(x, y, z), From: from),
            [{ } x, { } y, { } z, { } vx, { } vy, { } vz] when Epoch is { } epoch && new Ecef(vx, vy, vz).Length() < 10 =>
                new MarkerSolution(new Ecef(x, y, z), new Ecef(vx, vy, vz), epoch, from),
            _ => null,
        };
    }
}
