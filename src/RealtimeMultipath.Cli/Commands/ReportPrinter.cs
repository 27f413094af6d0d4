using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Inspection;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Service;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>The result of <c>inspect</c>, for people and for programs.</summary>
internal static class ReportPrinter
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    /// <param name="log">Where the RTCM of the report was made from a receiver's log.</param>
    public static string Text(StreamReport report, LogTranscoder? log = null)
    {
        StringBuilder text = new();
        void Line(string label, string value) => text.Append(label.PadRight(11)).Append(value).Append('\n');

        if (log is not null)
        {
            Line("Log", $"{log.Format?.Name()}: {log.Blocks} blocks, read as the RTCM below");
            foreach (string omission in log.Omissions())
            {
                Line("", $"left out: {omission}");
            }
        }

        Line("Format", $"{report.Format.Name()}: {report.Frames} frames in {report.Bytes} bytes, "
            + $"{report.DamagedFrames} damaged, {report.MalformedFrames} malformed");
        Line("Messages", string.Join(", ", report.Messages.Select(pair => $"{pair.Key} x{pair.Value}")));
        Line("Epochs", $"{report.Epochs}{Dates(report)}");
        Line("Position", report.Station.Position is { } position
            ? Place(position) + (report.Station.Computed ? ", marked as computed" : "") + (log?.Position is { } own ? $", {own.Basis}" : "")
            : "not sent");
        Line("Antenna", report.Station.Antenna ?? "not sent");
        Line("Receiver", report.Station.Receiver ?? "not sent");
        foreach (SystemReport system in report.Systems)
        {
            string satellites = system.Satellites.Count == 1 ? "1 satellite" : $"{system.Satellites.Count} satellites";
            Line(system.System.Name(), $"{satellites} on {string.Join(' ', system.Bands)}; {OrbitsOf(system)}");
        }

        if (report.RefusedOrbits.Count > 0)
        {
            Line("Orbits", Words(report.RefusedOrbits));
        }

        Line("Phases", $"{report.Phases[Outcome.Corrected]} of {report.Phases.Total} can be corrected");
        foreach ((Outcome reason, long count) in report.Phases.Skipped)
        {
            Line("", $"{count} not: {reason.Explain()}");
        }

        foreach ((int index, string line) in CleanLines(report).Index())
        {
            Line(index == 0 ? "Clean" : "", line);
        }

        Line("Verdict", VerdictOn(report));
        foreach (Outcome reason in report.Missing)
        {
            Line("Missing", reason.Explain());
        }

        return text.ToString();
    }

    public static string Words(IReadOnlyList<RefusedOrbit> orbits) =>
        $"orbits that do not fit the ranges observed, and are not used: {orbits.Count}, such as {string.Join(", ", orbits.Take(4))}.";

    public static string Json(StreamReport report, LogTranscoder? log = null) =>
        new JsonObject
        {
            ["format"] = report.Format.Name(),
            ["log"] = log is null ? null : JsonOf(log),
            ["bytes"] = report.Bytes,
            ["frames"] = report.Frames,
            ["damaged_frames"] = report.DamagedFrames,
            ["malformed_frames"] = report.MalformedFrames,
            ["messages"] = new JsonObject(report.Messages.Select(pair => KeyValuePair.Create($"{pair.Key}", (JsonNode?)pair.Value))),
            ["epochs"] = report.Epochs,
            ["first_epoch_gps"] = report.Span?.First.ToString(),
            ["last_epoch_gps"] = report.Span?.Last.ToString(),
            ["date_source"] = report.DateSource.Key(),
            ["station"] = new JsonObject
            {
                ["position_ecef_m"] = report.Station.Position is { } p
                    ? new JsonArray(Math.Round(p.X, 4), Math.Round(p.Y, 4), Math.Round(p.Z, 4))
                    : null,
                ["antenna"] = report.Station.Antenna,
                ["receiver"] = report.Station.Receiver,
                ["computed"] = report.Station.Computed,
            },
            ["refused_orbits"] = new JsonArray(
                [.. report.RefusedOrbits.Select(one =>
                    new JsonObject { ["satellite"] = $"{one.Satellite}", ["time_gps"] = $"{one.ReferenceTime}" })]),
            ["systems"] = new JsonArray(
                [
                    .. report.Systems.Select(system => new JsonObject
                    {
                        ["name"] = system.System.Name(),
                        ["bands"] = Texts(system.Bands),
                        ["satellites"] = Texts(system.Satellites),
                        ["without_orbit"] = Texts(system.WithoutOrbit),
                    }),
                ]),
            ["phases"] = report.Phases.Total,
            ["correctable_phases"] = report.Phases[Outcome.Corrected],
            ["skipped"] = new JsonObject(
                report.Phases.Skipped.Select(skipped => KeyValuePair.Create(skipped.Reason.Key(), (JsonNode?)skipped.Count))),
            ["correctable"] = report.Correctable,
            ["missing"] = Texts(report.Missing.Select(EnumWords.Key)),
            ["clean"] = report is { Format: RtcmFormat.Rtcm3, Clean: { } counts } ? CleanJson(counts) : null,
        }.ToJsonString(Indented) + "\n";

    private static IEnumerable<string> CleanLines(StreamReport report)
    {
        if (report.Format == RtcmFormat.Rtcm2)
        {
            return [StreamCleaner.Rtcm2Refusal];
        }

        return report.Clean is { } counts && counts.Kept + counts.Held > 0
            ? [$"a clean mount would keep {counts.Kept} of {counts.Kept + counts.Held} signals", .. CleanSummary.Details(counts)]
            : [];
    }

    private static JsonObject CleanJson(CleanCounts counts) => new()
    {
        ["kept"] = counts.Kept,
        ["held"] = counts.Held,
        ["phases_corrected"] = counts.PhasesCorrected,
        ["codes_corrected"] = counts.CodesMapped,
        ["unjudged"] = counts.Unjudged,
        ["lock_restarts"] = counts.WindingRestarts,
        ["held_by_reason"] =
            new JsonObject(counts.HeldByReason.Select(held => KeyValuePair.Create(held.Reason.Key(), (JsonNode?)held.Count))),
    };

    private static JsonArray Texts<T>(IEnumerable<T> values) => new([.. values.Select(value => (JsonNode?)$"{value}")]);

    private static JsonObject JsonOf(LogTranscoder log) => new()
    {
        ["format"] = log.Format?.Key(),
        ["blocks"] = log.Blocks,
        ["position_source"] = log.Position?.Kind.Key(),
        ["left_out"] = new JsonObject(
            Enum.GetValues<LogOmission>().Select(what => KeyValuePair.Create(what.Key(), (JsonNode?)log.LeftOut(what)))),
    };

    private static string OrbitsOf(SystemReport system)
    {
        if (system.WithoutOrbit.Count == 0)
        {
            return "all with orbits";
        }

        return system.WithoutOrbit.Count == system.Satellites.Count ? "no orbits" : $"no orbit for {string.Join(' ', system.WithoutOrbit)}";
    }

    private static string VerdictOn(StreamReport report)
    {
        if (report.Correctable)
        {
            return "This stream can be corrected.";
        }

        return report.Phases.Total == 0 ? "This stream holds no carrier phase to correct." : "This stream cannot be corrected as it is.";
    }

    private static string Dates(StreamReport report)
    {
        if (report.Span is var (first, last))
        {
            return $", {first} to {last} GPS time, dated by {Describe(report.DateSource)}";
        }

        return report.Epochs > 0 ? ", date unknown" : "";
    }

    private static string Place(Ecef position)
    {
        (double latitude, double longitude, double metres) = Geodetic.From(position);
        return $"{position} (latitude {latitude:0.00000}, longitude {longitude:0.00000}, height {metres:0.0} m)";
    }

    private static string Describe(DateSource source) => source switch
    {
        DateSource.Given => "--date",
        DateSource.Stream => "the stream itself",
        DateSource.Ranges => "the orbits that fit its ranges",
        _ => "the clock",
    };
}
