using System.Text.RegularExpressions;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>What a sourcetable's entry says of a stream's use to a base. Entries are typed by hand, and often partly wrong.</summary>
/// <param name="Position">Good to about a kilometre; null if none is listed.</param>
internal sealed partial record Listing(ListedMount Stream, Ecef? Position, double DistanceMetres, TableHabits Habits)
{
    public const string TooFar = "too far";
    public const string Virtual = "virtual";
    public const string OneFrequency = "one frequency";
    public const string NoPhases = "no phases";
    public const string NotRtcm = "not RTCM";
    public const string NoWholeRanges = "MSM3 or the like, which calibration cannot read";

    /// <summary>Two decimals of a degree, cut off and not rounded.</summary>
    public const double ListedErrorMetres = 1600;

    private static readonly (int Type, GnssSystem System)[] Ephemerides =
    [
        (17, GnssSystem.Gps), (1019, GnssSystem.Gps), (1020, GnssSystem.Glonass), (1042, GnssSystem.BeiDou), (1044, GnssSystem.Qzss),
        (1045, GnssSystem.Galileo), (1046, GnssSystem.Galileo),
    ];

    public IEnumerable<GnssSystem> Orbits => Ephemerides.Where(one => Stream.Messages.Contains(one.Type)).Select(one => one.System);

    public bool ListsPhases => Stream.Messages.Any(HasPhases);

    /// <summary>Null if it is worth a call.</summary>
    public string? WhyUseless
    {
        get
        {
            if (!SettingsTemplate.CanUse(Stream))
            {
                return NotRtcm;
            }

            if (Position is null && !IsBare)
            {
                return "no position listed";
            }

            if (Position is not null && DistanceMetres > Neighbours.ReachMetres)
            {
                return TooFar;
            }

            if (IsSurelyVirtual)
            {
                return Virtual;
            }

            if (LacksPhases(Stream))
            {
                return NoPhases;
            }

            if (Stream.Carrier == 1 || (ListsPhases && !Stream.Messages.Any(HasPair)))
            {
                return OneFrequency;
            }

            return ListsPhases && !Stream.Messages.Any(HasReadablePair) ? NoWholeRanges : null;
        }
    }

    // Only a call can tell where such a station is.
    private bool IsBare => Stream.Format.Length == 0 || Habits.HasNoPlaces;

    // Either mark by itself is found on physical stations too.
    private bool IsSurelyVirtual =>
        IsNamedVirtual(Stream) || (Stream is { IsNetworkSolution: true, NeedsPosition: true } && !Habits.MarksAll);

    /// <summary>Its entry says so. One that says nothing of its content may have them.</summary>
    public static bool LacksPhases(ListedMount stream) =>
        !stream.Messages.Any(HasPhases) && (stream.Carrier == 0 || stream.Messages.Count > 0);

    // The remarks of a real station may well name the VRS service that it belongs to.
    public static bool IsNamedVirtual(ListedMount stream) =>
        VirtualWord().IsMatch($"{stream.Mount} {stream.Identifier} {(stream.IsNetworkSolution ? stream.Remarks : "")}");

    public static Listing Of(ListedMount stream, Ecef station, TableHabits habits = default)
    {
        Ecef? position = stream.Place is var (latitude, longitude)
            ? new Geodetic(latitude, longitude, Geodetic.From(station).HeightMetres).ToEcef()
            : null;
        return new Listing(stream, position, position?.DistanceTo(station) ?? double.PositiveInfinity, habits);
    }

    private static bool HasPhases(int type) => HasPair(type) || type is 1001 or 1002 or 1009 or 1010;

    private static bool HasReadablePair(int type) => HasPair(type) && ObservationFormat.Of(type)?.HasWholeRanges != false;

    private static bool HasPair(int type) => type is 18 or 1003 or 1004 or 1011 or 1012 || (MsmLayout.IsMsm(type) && type % 10 > 1);

    [GeneratedRegex("VRS|VIRTUAL|NEAREST|(?<![A-Z])(IMAX|FKP)(?![A-Z])|^NEAR(?![A-Z])", RegexOptions.IgnoreCase)]
    private static partial Regex VirtualWord();
}
