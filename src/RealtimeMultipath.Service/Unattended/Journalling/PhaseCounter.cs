using RealtimeMultipath.Correction;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <summary>Cuts a station's running totals into counts, each of one map and within one hour of UTC.</summary>
/// <param name="finished">Gets each count that has ended, unless it is empty.</param>
internal sealed class PhaseCounter(string mount, Action<PhaseCount> finished)
{
    private static readonly Outcome[] Outcomes = Enum.GetValues<Outcome>();

    private readonly long[] _taken = new long[Outcomes.Length];
    private readonly long[] _counted = new long[Outcomes.Length];
    private OutcomeCounts? _totals;
    private DateTimeOffset? _began;
    private Moment _end;
    private string? _sha256;
    private double? _changePercent;

    /// <summary>The count so far. Null before the first look.</summary>
    public PhaseCount? Open
    {
        get
        {
            if (_began is not { } began)
            {
                return null;
            }

            var phases = Outcomes.Where(outcome => _counted[(int)outcome] > 0)
                .ToDictionary(outcome => outcome.Key(), outcome => _counted[(int)outcome]);
            return new PhaseCount(PhaseCount.CurrentVersion, mount, began, _end.Host, phases, _end.Stream, _sha256, _changePercent);
        }
    }

    /// <param name="totals">Since the corrector's start.</param>
    /// <param name="sha256">Of the map in use.</param>
    /// <param name="changePercent">What the watchdog measures with that map.</param>
    public void Follow(OutcomeCounts totals, Moment now, string? sha256, double? changePercent)
    {
        if (sha256 != _sha256 || HourOf(now) != HourOf(_end))
        {
            Finish();
        }

        // A corrector that has been restarted counts from zero again.
        if (totals != _totals)
        {
            _totals = totals;
            Array.Clear(_taken);
        }

        foreach (Outcome outcome in Outcomes)
        {
            long total = totals[outcome];
            _counted[(int)outcome] += total - _taken[(int)outcome];
            _taken[(int)outcome] = total;
        }

        _began ??= now.Host;
        _end = now;
        _sha256 = sha256;
        _changePercent = changePercent;
    }

    public void Finish()
    {
        if (Open is { Phases.Count: > 0 } count)
        {
            finished(count);
        }

        _began = null;
        Array.Clear(_counted);
    }

    private static long HourOf(Moment moment) => (moment.Stream ?? moment.Host).UtcTicks / TimeSpan.TicksPerHour;
}
