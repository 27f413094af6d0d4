using System.Text.Json;
using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service.Probing;

/// <summary>How much later the corrected epochs ended than the raw ones; negative if earlier.</summary>
public sealed record AddedLatency(double MinUs, double MedianUs, double P90Us, double P99Us, double MaxUs);

/// <summary>Raw less corrected phase, over all phases of a band that both streams carried.</summary>
public sealed record BandCorrections(string Band, long Phases, long Changed, double MeanMm, double RmsMm, double LargestMm)
{
    /// <summary>Phases that only the raw stream carried, in epochs that both had.</summary>
    public long HeldBack { get; init; }

    public long CodesChanged { get; init; }

    /// <summary>Of raw less corrected code, in metres.</summary>
    public double CodeRmsM { get; init; }
}

/// <summary>What <c>probe</c> has found: see docs/reports.md.</summary>
/// <param name="LostEpochs">Came raw, and never corrected.</param>
/// <param name="ExtraEpochs">Came corrected, and never raw.</param>
/// <param name="DamagedFrames">In the corrected stream.</param>
/// <param name="Interruptions">Streams that ended before their time, and why.</param>
public sealed record ProbeReport(
    int PairedEpochs,
    int LostEpochs,
    int ExtraEpochs,
    long DamagedFrames,
    AddedLatency AddedLatency,
    IReadOnlyList<BandCorrections> Bands,
    IReadOnlyList<string> Interruptions)
{
    /// <summary>Reasons not to trust the latencies.</summary>
    [JsonInclude]
    internal IReadOnlyList<string> Cautions { get; init; } = [];

    public string ToJson() => JsonSerializer.Serialize(this, ProbeJson.Default.ProbeReport) + "\n";
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, WriteIndented = true)]
[JsonSerializable(typeof(ProbeReport))]
internal sealed partial class ProbeJson : JsonSerializerContext;
