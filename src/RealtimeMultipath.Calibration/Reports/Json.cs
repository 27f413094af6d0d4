using System.Text.Json;
using System.Text.Json.Nodes;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>What the JSON reports share.</summary>
internal static class Json
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    // Adding zero turns -0 into 0.
    public static double? Round(double? value, int decimals) => value is { } number ? Math.Round(number, decimals) + 0.0 : null;

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> node) => new([.. items.Select(node)]);

    public static string Text(JsonObject json) => json.ToJsonString(Indented) + "\n";
}
