using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>The service's bases in the order of their multipath: see docs/api.md.</summary>
/// <param name="Problems">Of the reports that are left out.</param>
internal sealed record RankingView(IReadOnlyList<RankingRow> Stations, IReadOnlyList<string> Problems);

/// <summary>A line of a report's ranking, as docs/reports.md describes it. The view adds the mount and the day.</summary>
/// <param name="Name">In the report. It can differ from the mount.</param>
internal sealed record RankingRow(string Name, string GainText, string NextStep, string NextStepText)
{
    public int? Rank { get; init; }

    public string? Mount { get; init; }

    public double? MultipathMm { get; init; }

    public string? SharedWith { get; init; }

    public double? BestGainPercent { get; init; }

    public double? GainPercent { get; init; }

    public string? Signal { get; init; }

    public double? BeforeMm { get; init; }

    public double? AfterMm { get; init; }

    /// <summary>The last day of the data that it was measured on.</summary>
    public DateOnly? LastDay { get; init; }
}

/// <summary>As much of a report.json as the ranking needs.</summary>
/// <param name="Ranking">Null in the report of an earlier release.</param>
internal sealed record RankedReport(int Version = 1, IReadOnlyList<DateOnly>? Days = null, IReadOnlyList<RankingRow?>? Ranking = null);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(RankingView))]
[JsonSerializable(typeof(RankedReport))]
internal sealed partial class RankingJson : JsonSerializerContext;
