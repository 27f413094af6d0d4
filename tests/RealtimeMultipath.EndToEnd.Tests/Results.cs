using System.Text.Json.Nodes;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Reads what the offline commands write.</summary>
internal static class Results
{
    public static JsonNode Read(string path) => JsonNode.Parse(File.ReadAllText(path))!;

    public static JsonNode Station(this JsonNode report, string name) =>
        report.All("stations").Single(station => (string)station["name"]! == name);

    public static JsonNode[] All(this JsonNode node, string field) => [.. node[field]!.AsArray().Select(item => item!)];

    public static Ecef Position(this JsonNode station) =>
        station.All("position_ecef_m") is var xyz ? new((double)xyz[0], (double)xyz[1], (double)xyz[2]) : default;

    public static double FixedShare(this JsonNode report) =>
        report.All("baselines").Sum(line => (double)line["fixed_long_arcs"]!)
        / report.All("baselines").Sum(line => (double)line["long_arcs"]!);

    /// <summary>Of both carriers, widelane, ionosphere-free and geometry-free.</summary>
    public static double[] Five(this JsonNode evaluation, string field, string system = "GPS") =>
        [
            .. evaluation.All("systems")
                .Single(entry => (string)entry["name"]! == system)
                .All("signals")
                .Select(signal => (double)signal[field]!),
        ];

    public static async Task<JsonNode> Evaluate(string maps, string baseline, params string[] inputs) =>
        JsonNode.Parse(await Product.Output(["evaluate", .. inputs, "--maps", maps, "--baseline", baseline, "--json"]))!;
}
