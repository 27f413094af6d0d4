using System.Collections;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Rolling;

namespace RealtimeMultipath.Service.Web.Status.Forecast;

/// <summary>Whether more of a receiver's data is to be expected, or else why not.</summary>
internal enum Feed
{
    Recording,
    Offline,

    /// <summary>It is connected, and sends no phases.</summary>
    Silent,

    /// <summary>Its epochs cannot be dated yet, so they are not recorded.</summary>
    Undated,

    /// <summary>Its stream is fine, but recording is off or has paused.</summary>
    NotRecorded,
}

/// <summary>A base, or a receiver that it can be compared with.</summary>
/// <param name="Days">For each day, the half minutes of which phases are recorded.</param>
internal sealed record Receiver(string Mount, Feed Feed, IReadOnlyDictionary<DateOnly, BitArray> Days)
{
    public bool IsHelper { get; init; }

    /// <summary>From the base; null if either position is unknown.</summary>
    public double? DistanceMetres { get; init; }

    public int[] HalfMinutesInCommon(Receiver other, DateOnly day)
    {
        if (!Days.TryGetValue(day, out BitArray? own) || !other.Days.TryGetValue(day, out BitArray? others))
        {
            return [];
        }

        return [.. Enumerable.Range(0, own.Length).Where(halfMinute => own[halfMinute] && others[halfMinute])];
    }

    public double HoursInCommon(Receiver other) =>
        Days.Keys.Sum(day => HalfMinutesInCommon(other, day).Length) / (double)Day.EpochsPerHour;
}

/// <summary>All that the forecast of a base's next map rests on.</summary>
/// <param name="Now">By the streams, which date the recordings, and not by the host's clock.</param>
/// <param name="Partners">The helpers, and the neighbours that are in reach or may be.</param>
/// <param name="WindowDays">A map is made from at most this many days before its test day.</param>
internal sealed record ForecastInputs(GpsTime Now, Receiver Base, IReadOnlyList<Receiver> Partners, int WindowDays)
{
    public bool HasPosition { get; init; } = true;

    public bool AssumeCleanNeighbour { get; init; }

    /// <summary>Another station within reach gets maps too. Then calibration assumes neither of them to be clean.</summary>
    public bool HasCalibratedNeighbour { get; init; }

    /// <summary>Calibration reads other files beside the recordings, and only a run finds out what they hold.</summary>
    public bool HasInputFiles { get; init; }

    public bool TakesLogs { get; init; }

    /// <summary>A helper's logs have been handed in that are enough for a map and its test.</summary>
    public bool HasEnoughLogs { get; init; }

    /// <summary>The days with a helper that earlier runs have stored for this base. They outlast their recordings.</summary>
    public IReadOnlyList<DateOnly> StoredHelperDays { get; init; } = [];

    /// <summary>The test day of the newest phase map; null before the first. A new map needs a later one.</summary>
    public DateOnly? LastTestDay { get; init; }

    /// <summary>When the last run began, if it made no phase map for this base; else null.</summary>
    public GpsTime? FruitlessRun { get; init; }

    /// <summary>Two stations' differences cannot show whose multipath they hold. A third can, or the user's word.</summary>
    public int NeighboursNeeded => AssumeCleanNeighbour && !HasCalibratedNeighbour ? 1 : 2;

    public DateOnly Today => DateOnly.FromDateTime(Now.Calendar);

    public bool HasStoredDayFor(DateOnly testDay) => StoredHelperDays.Any(day => HelperDays.CountsFor(day, testDay));

    /// <summary>Whether a day in common with these can be learnt from.</summary>
    public bool AreEnough(IReadOnlyCollection<Receiver> partners) =>
        partners.Any(partner => partner.IsHelper) || partners.Count >= NeighboursNeeded;
}
