namespace RealtimeMultipath.Ntrip.Tables;

/// <summary>What a stream shows of itself for the sourcetable. Its text may come from a peer.</summary>
public sealed record StreamEntry
{
    public string? Identifier { get; init; }

    /// <summary>
    /// gpsd gives up on a name that it does not know. It knows "RTCM 2" and "RTCM 3", alone and with their minor versions.
    /// </summary>
    public string Format { get; init; } = "RTCM 3";

    /// <summary>Types with their periods in seconds, as in <c>1005(10),1077(1)</c>.</summary>
    public string Messages { get; init; } = "";

    /// <summary>0 for no phase, 1 for one frequency, 2 for more.</summary>
    public int Carrier { get; init; }

    public string Systems { get; init; } = "";

    public double LatitudeDegrees { get; init; }

    public double LongitudeDegrees { get; init; }

    public bool NeedsPosition { get; init; }

    public string? Generator { get; init; }

    public int BitsPerSecond { get; init; }
}

/// <summary>The fields of an STR record that an operator may set, by their place in it.</summary>
public enum StreamField
{
    Identifier = 2,
    Format = 3,
    Messages = 4,
    Carrier = 5,
    Systems = 6,
    Network = 7,
    Country = 8,
    Latitude = 9,
    Longitude = 10,
    Solution = 12,
    Generator = 13,
    Fee = 16,
    BitsPerSecond = 17,
    Misc = 18,
}
