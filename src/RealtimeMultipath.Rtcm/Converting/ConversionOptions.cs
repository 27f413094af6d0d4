using System.Globalization;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Rtcm.Converting;

/// <summary>The messages in which observations leave. An MSM's value is its kind.</summary>
internal enum OutputFormat
{
    /// <summary>1004 and 1012.</summary>
    Legacy = 0,
    Msm4 = 4,
    Msm5 = 5,
    Msm7 = 7,
}

/// <summary>What a <see cref="StreamConverter"/> makes of a stream.</summary>
internal sealed record ConversionOptions
{
    public const double ShortestIntervalSeconds = 0.1;
    public const double LongestIntervalSeconds = 600;

    /// <summary>If null, each message keeps its type, and RTCM 2 becomes MSM4.</summary>
    public OutputFormat? Format { get; init; }

    /// <summary>If null, every epoch leaves.</summary>
    public TimeSpan? Interval { get; init; }

    public SignalSelection Selection { get; init; } = SignalSelection.All;

    /// <summary>The stream has no past in which a reader may have heard other whole cycles from us.</summary>
    public bool IsFile { get; init; }

    /// <exception cref="FormatException">The text names no format.</exception>
    public static OutputFormat ParseFormat(string text) => text.Trim().ToLowerInvariant() switch
    {
        "msm4" => OutputFormat.Msm4,
        "msm5" => OutputFormat.Msm5,
        "msm7" => OutputFormat.Msm7,
        "legacy" => OutputFormat.Legacy,
        _ => throw new FormatException($"'{text}' is no format that can be written. Choose msm4, msm5, msm7 or legacy."),
    };

    /// <summary>Why these choices leave no observation, or do not go together; null if they are sound.</summary>
    public string? Contradiction()
    {
        GnssSystem[] systems = Enum.GetValues<GnssSystem>();
        if (Format == OutputFormat.Legacy && Selection.NamedSystems.Any(system => !HasLegacyType(system)))
        {
            return "the legacy messages carry only GPS and GLONASS. Leave the other systems out, or choose msm4.";
        }

        if (Format == OutputFormat.Legacy && !systems.Any(system => HasLegacyType(system) && Selection.HasDigit(system, '1')))
        {
            return "the legacy messages need L1 of GPS or GLONASS. Add it to the signals, or choose msm4.";
        }

        return systems.Any(Carries) ? null : "none of the chosen systems has any of the chosen signals.";
    }

    public bool Carries(GnssSystem system) => Selection.Has(system) && (Format != OutputFormat.Legacy || HasLegacyType(system));

    /// <summary>False for the orbits and biases of a system that does not leave, which would only fill a slow link.</summary>
    public bool Passes(int type)
    {
        GnssSystem? system = type switch
        {
            1230 => GnssSystem.Glonass,
            1043 => GnssSystem.Sbas,
            _ => EphemerisLayouts.Of(type)?.System,
        };
        return system is null || Carries(system.Value);
    }

    /// <summary>The type in which a system's observations leave; 0 if there is none.</summary>
    public int TypeFor(GnssSystem system, int sourceType)
    {
        bool isRtcm2 = ObservationFormat.Of(sourceType) is null;
        return Format switch
        {
            null when isRtcm2 => ObservationFormat.MsmType(system, kind: 4),
            null => system == GnssSystem.Sbas && !MsmLayout.IsMsm(sourceType) ? 0 : sourceType,
            OutputFormat.Legacy when system == GnssSystem.Gps => 1004,
            OutputFormat.Legacy when system == GnssSystem.Glonass => 1012,
            OutputFormat.Legacy => 0,
            { } kind => ObservationFormat.MsmType(system, (int)kind),
        };
    }

    /// <summary>As in "MSM4, every 5 s, GPS+Galileo".</summary>
    public string Describe()
    {
        string?[] parts =
        [
            Format == OutputFormat.Legacy ? "legacy" : Format?.ToString().ToUpperInvariant(),
            Interval is { } interval ? string.Create(CultureInfo.InvariantCulture, $"every {interval.TotalSeconds:0.###} s") : null,
            Selection.Words,
        ];
        return string.Join(", ", parts.Where(part => !string.IsNullOrEmpty(part)));
    }

    private static bool HasLegacyType(GnssSystem system) => system is GnssSystem.Gps or GnssSystem.Glonass;
}
