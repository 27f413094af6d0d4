using System.Runtime.InteropServices;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Rtcm.Logs;

/// <summary>
/// Keeps each phase as near to its code as MSM needs, by taking whole cycles off it. That number changes only together with a lock
/// time of zero, so that no reader sees a step in a flowing phase.
/// </summary>
/// <param name="restartsLocks">As <see cref="LogOptions.RestartsLocks"/>.</param>
internal sealed class PhaseFitter(bool restartsLocks)
{
    // MSM reaches 1171 m from a rough range, which itself lies up to 146 m from the code.
    private const double MaxMetres = 1000;

    // A new lock this near to its code is left as it is, and has room to drift.
    private const double MaxAtStartMetres = 500;

    // A step of the clock moves code and phase alike. If they part by more than the code's noise, the phase has not followed.
    private const double MaxPartingAtClockResetMetres = 30;

    private readonly Dictionary<int, FittedPhase> _phases = new(256);

    /// <param name="trackId">Names the satellite and the signal.</param>
    /// <param name="rangeMetres">The code of the satellite's first signal.</param>
    public ObservedSignal Fit(int trackId, in ObservedSignal signal, double rangeMetres, LogEpoch epoch)
    {
        ref FittedPhase phase = ref CollectionsMarshal.GetValueRefOrAddDefault(_phases, trackId, out bool isKnown);
        if (!isKnown && restartsLocks)
        {
            phase.ShiftedAt = epoch.Time;
        }

        double lockMilliseconds = signal.LockMilliseconds > 0 ? signal.LockMilliseconds : 0;
        if (lockMilliseconds < phase.LockMilliseconds || lockMilliseconds == 0)
        {
            phase.HasPhase = false;
        }

        phase.LockMilliseconds = lockMilliseconds;
        if (!double.IsNaN(signal.PhaseMetres))
        {
            Follow(ref phase, signal, signal.PhaseMetres - rangeMetres, epoch);
        }

        if (phase.ShiftedAt is { } shiftedAt)
        {
            lockMilliseconds = Math.Clamp((epoch.Time - shiftedAt).TotalMilliseconds, 0, lockMilliseconds);
        }

        return signal with { PhaseMetres = signal.PhaseMetres - phase.ShiftMetres, LockMilliseconds = lockMilliseconds };
    }

    private static void Follow(ref FittedPhase phase, in ObservedSignal signal, double aboveCodeMetres, LogEpoch epoch)
    {
        bool hasParted = epoch.IsClockReset && Math.Abs(aboveCodeMetres - phase.AboveCodeMetres) > MaxPartingAtClockResetMetres;
        bool mustBreak = phase.HasPhase && (hasParted || !(Math.Abs(aboveCodeMetres - phase.ShiftMetres) <= MaxMetres));
        if (mustBreak || !phase.HasPhase)
        {
            double wavelength = signal.WavelengthMetres;
            double shiftMetres = Math.Abs(aboveCodeMetres) <= MaxAtStartMetres ? 0 : Math.Round(aboveCodeMetres / wavelength) * wavelength;

            // A first shift restarts the lock too: whoever read the file before this one has seen the phase with another shift.
            if (mustBreak || shiftMetres != phase.ShiftMetres)
            {
                phase.ShiftedAt = epoch.Time;
                phase.ShiftMetres = shiftMetres;
            }
        }

        // Where a log goes back in time, the count must not rest at zero until it has caught up.
        phase.ShiftedAt = phase.ShiftedAt > epoch.Time ? epoch.Time : phase.ShiftedAt;
        phase.AboveCodeMetres = aboveCodeMetres;
        phase.HasPhase = true;
    }

    private struct FittedPhase
    {
        public bool HasPhase;
        public double LockMilliseconds;
        public double AboveCodeMetres;
        public double ShiftMetres;
        public GpsTime? ShiftedAt;
    }
}
