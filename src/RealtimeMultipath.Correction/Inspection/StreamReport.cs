using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction.Inspection;

/// <param name="WithoutOrbit">Those that still had no orbit when last seen.</param>
public sealed record SystemReport(
    GnssSystem System,
    IReadOnlyList<Band> Bands,
    IReadOnlyList<Satellite> Satellites,
    IReadOnlyList<Satellite> WithoutOrbit);

/// <summary>What a stream holds, and whether it can be corrected.</summary>
public sealed record StreamReport
{
    public required RtcmFormat Format { get; init; }

    public required long Bytes { get; init; }

    public required long Frames { get; init; }

    public required long DamagedFrames { get; init; }

    public required long MalformedFrames { get; init; }

    /// <summary>Counts by message type.</summary>
    public required IReadOnlyDictionary<int, long> Messages { get; init; }

    public required StationInfo Station { get; init; }

    public required DateSource DateSource { get; init; }

    public required long Epochs { get; init; }

    /// <summary>Null while the date is not known.</summary>
    public required (GpsTime First, GpsTime Last)? Span { get; init; }

    public required IReadOnlyList<SystemReport> Systems { get; init; }

    public required OutcomeCounts Phases { get; init; }

    /// <summary>Those that did not fit the ranges observed.</summary>
    public IReadOnlyList<RefusedOrbit> RefusedOrbits { get; init; } = [];

    /// <summary>Everything that keeps the whole stream from being corrected.</summary>
    public required IReadOnlyList<Outcome> Missing { get; init; }

    public bool Correctable => Phases[Outcome.Corrected] > 0 && Missing.Count == 0;

    /// <summary>What a clean mount would make of the stream; null if that was not asked for.</summary>
    internal CleanCounts? Clean { get; init; }
}
