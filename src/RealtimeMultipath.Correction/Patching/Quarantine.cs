using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Patching;

/// <summary>
/// Keeps rovers from seeing a step in a phase after the process was killed. Corrections are saved, or "noted", just after each epoch has
/// left, so rovers may have got a correction that was never noted. Where that cannot be worked out again, the phase is marked invalid
/// until the new correction is "in reach": a ramp, which moves by 1 mm per second, could have led to it from whatever rovers last got.
/// </summary>
/// <param name="last">What the killed run had noted, and the host's uptime when it last ran.</param>
/// <param name="ramps">This run's corrections. They hold each noted value until its signal is sent again.</param>
internal sealed class Quarantine(Resumption last, Ramps ramps)
{
    // No map holds more than a quarter of the longest wavelength, which is 64 mm, in either direction. So two corrections differ by at
    // most 128 mm, and after this time any one is in reach of any other.
    private const double LongestMilliseconds = 128 / Ramps.MillimetresPerMillisecond;

    // Since the latest moment at which the last run may have sent anything.
    private double _waitedMilliseconds;
    private (TimeTag Tag, double WaitedMilliseconds)? _first;

    public Recall Recall => last.Recall;

    public bool IsOver => _waitedMilliseconds >= LongestMilliseconds;

    /// <summary>The last run was correcting with this very map, so what it did in an epoch that was not noted can be done again.</summary>
    public bool IsSameMap { get; private set; }

    /// <param name="mapKey">Taken from the map's hash; 0 if there is no map.</param>
    public void SetMap(ulong mapKey)
    {
        IsSameMap = last.Recall == Recall.Recent && mapKey != 0 && mapKey == last.MapKey;
        ramps.RetracesLastRun = IsSameMap;
    }

    public void SetUptime(TimeSpan uptime) => _waitedMilliseconds = Math.Max(_waitedMilliseconds, (uptime - last.Uptime).TotalMilliseconds);

    /// <summary>Marks the doubtful phases of a message, and takes them out of its plan.</summary>
    /// <returns>Whether there were any.</returns>
    public bool HoldBack(Span<byte> body, PhaseIndex index, PhasePlan plan)
    {
        FollowTag(index.Tag);

        // RTCM 2 has no way to say that a phase is invalid.
        PhaseField field = index.Field;
        if (field.InCycles)
        {
            return false;
        }

        bool hasHeld = false;
        for (int slot = 0; slot < index.Slots.Length; slot++)
        {
            ref SignalCorrection correction = ref plan.Corrections[slot];
            (Band? band, short bitOffset, _) = index.Slots[slot];
            if (band is not null && IsDoubtful(correction, band.Value) && field.IsValid(Bits.ReadSigned(body, bitOffset, field.Width)))
            {
                Bits.Write(body, bitOffset, field.Width, field.Invalid);
                correction = correction with { Outcome = Outcome.AfterRestart };
                hasHeld = true;
            }
        }

        return hasHeld;
    }

    // A rover goes by the time tags, which in a replay run faster than the host's time. So the wait also grows with the tags since the
    // first message. Only that message's system counts, since systems tag in different time scales.
    private void FollowTag(TimeTag tag)
    {
        _first ??= (tag, _waitedMilliseconds);
        (TimeTag first, double waitedThen) = _first.Value;
        double passed = (tag.Offset - first.Offset).TotalMilliseconds;
        if (tag.System == first.System && passed < LongestMilliseconds)
        {
            _waitedMilliseconds = Math.Max(_waitedMilliseconds, waitedThen + passed);
        }
    }

    private bool IsDoubtful(in SignalCorrection correction, Band band)
    {
        // Three kinds of phase need not wait: one that the same map corrects as the last run would have, one of a signal that no run
        // corrects, and one whose ramp already runs, so that rovers have its present correction.
        bool isRetraced = IsSameMap && correction.Outcome == Outcome.Corrected;
        if (isRetraced || correction.Outcome == Outcome.UnknownSignal || ramps.IsFlowing(correction.Ramp))
        {
            return false;
        }

        // The time since the noted value has two parts: how long the last run lived on, and how long we have waited since. In the first
        // it may have moved away from that value. Once the wait is half of the whole, a ramp could have come back, and the noted value is
        // in reach. Without a noted value, the comparison is with null, and fails.
        if (ramps.MillisecondsSinceHeld(correction.Ramp) <= 2 * _waitedMilliseconds)
        {
            return false;
        }

        // Otherwise rovers may have had any correction up to a quarter of this band's wavelength, and of the opposite sign.
        double quarterWaveMillimetres = 250 * band.WavelengthMetres();
        return _waitedMilliseconds * Ramps.MillimetresPerMillisecond < quarterWaveMillimetres + Math.Abs(correction.Millimetres);
    }
}
