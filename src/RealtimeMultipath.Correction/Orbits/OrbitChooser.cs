using System.Collections.Immutable;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Orbits;

/// <summary>An orbit that did not fit the ranges observed.</summary>
public readonly record struct RefusedOrbit(Satellite Satellite, GpsTime ReferenceTime)
{
    public override string ToString() => $"{Satellite} of {ReferenceTime}";
}

/// <summary>One satellite of an epoch, and the orbit that is chosen for it.</summary>
internal struct OrbitChoice
{
    public Satellite? Satellite;

    /// <summary>NaN if there is none.</summary>
    public double RangeMetres;

    public Orbit? Orbit;
    public Ecef Position;

    /// <summary>It has orbits, and none fits. <see cref="Orbit"/> is still set if it is not known to be the one at fault.</summary>
    public bool Misfits;
}

/// <summary>
/// Gives each satellite the orbit nearest in time that its range does not contradict: see docs/orbits.md.
/// <para>
/// A "residual" is an observed range less the range that an orbit predicts. With a right orbit it is the receiver's clock error, "the
/// clock" for short. A system has a "majority" if at least four of its satellites, and more than half, agree on the clock. An orbit
/// "fits" if its residual agrees with the clock. If enough satellites can be tested and give no clock, that is a "contradiction", which
/// puts the date or the station's position in doubt. Ranges are "whole" if the message includes their whole light-milliseconds.
/// </para>
/// </summary>
internal sealed class OrbitChooser(OrbitStore store)
{
    // How many other orbits of a satellite are tried when its nearest one fails.
    private const int MaxTried = 3;

    // The most orbits that are kept as failed, and as refused.
    private const int MaxRemembered = 256;

    // After a contradiction, the satellites that agree must outnumber the others by this many. Under a date that is one day off, four of
    // seven satellites agree by chance every few days. Five of seven do not.
    private const int LeadAfterContradiction = 3;

    // Without the whole milliseconds, a wrong orbit fits by chance now and then, for some seconds. So for this long after an orbit has
    // failed, only a fit that includes the whole milliseconds clears it.
    private static readonly TimeSpan Probation = TimeSpan.FromMinutes(2);

    private readonly OrbitCheck _check = new();
    private readonly double[] _residuals = new double[LookAngles.Capacity];
    private readonly bool[] _hadMajority = new bool[GnssSystems.Count];

    // The orbits that have failed, each with the time of its latest failure. Such an orbit stays out in messages that cannot test it,
    // even if the stream sends its ephemeris again.
    private readonly Dictionary<Ephemeris, GpsTime> _failed = [];
    private volatile ImmutableList<RefusedOrbit> _refused = [];

    /// <summary>A file of several days gets another for each.</summary>
    public OrbitStore Store { get; set; } = store;

    /// <summary>The latest ones, for any thread.</summary>
    public IReadOnlyList<RefusedOrbit> Refused => _refused;

    public long RefusedCount { get; private set; }

    public OrbitEvidence Evidence { get; } = new();

    /// <param name="satellites">Of one system.</param>
    /// <param name="own">
    /// The stream's own ephemerides, if it is a stream. They are told which fit, since that decides which are shared.
    /// </param>
    public void Choose(Span<OrbitChoice> satellites, bool isWhole, GpsTime time, Ecef station, StreamOrbits? own)
    {
        Span<double> residuals = stackalloc double[satellites.Length];
        int ranges = 0;
        for (int i = 0; i < satellites.Length; i++)
        {
            ref OrbitChoice choice = ref satellites[i];
            Orbit? orbit = null;
            if (choice.Satellite is { } satellite)
            {
                orbit = own is null ? Store.Find(satellite, time) : own.Find(satellite, time);
            }

            choice.Misfits = false;
            residuals[i] = Try(ref choice, orbit, time, station);
            ranges += double.IsNaN(choice.RangeMetres) ? 0 : 1;
        }

        GnssSystem? system = satellites.IsEmpty ? null : satellites[0].Satellite?.System;
        if (!FindClock(system, residuals, isWhole, time))
        {
            ChooseWithoutClock(satellites, residuals, ranges, isWhole, time);
        }
        else if (system is { } checkable)
        {
            own?.NoteCheckable(checkable);
        }

        for (int i = 0; i < satellites.Length; i++)
        {
            ref OrbitChoice choice = ref satellites[i];
            if (!choice.Misfits && choice.Orbit is { } orbit && !Passes(orbit, residuals[i], time, own))
            {
                Replace(ref choice, time, station, own);
            }
        }
    }

    /// <summary>What <see cref="Choose"/> will choose if the ranges fit. It changes nothing.</summary>
    /// <param name="expectedMetres">Is given each satellite's range without the receiver's clock; NaN where there is no orbit.</param>
    /// <returns>False if an orbit is in doubt, so that the ranges must be heard first.</returns>
    public bool Predict(Span<OrbitChoice> satellites, Span<double> expectedMetres, GpsTime time, Ecef station, StreamOrbits own)
    {
        for (int i = 0; i < satellites.Length; i++)
        {
            ref OrbitChoice choice = ref satellites[i];
            Orbit? orbit = choice.Satellite is { } satellite ? own.Find(satellite, time) : null;
            if (orbit is not null && (own.AwaitsCheck(orbit) || (_failed.Count > 0 && _failed.ContainsKey(orbit.Ephemeris))))
            {
                return false;
            }

            choice.Orbit = orbit;
            choice.Position = orbit?.PositionAt(time) ?? default;
            choice.Misfits = false;
            expectedMetres[i] = orbit is null || !OrbitCheck.CanTest(orbit.Ephemeris)
                ? double.NaN
                : OrbitCheck.ExpectedMetres(orbit.Ephemeris, choice.Position, station, time);
        }

        return true;
    }

    /// <summary>Whether a message's ranges bear out what was predicted. If not, <see cref="Choose"/> is due.</summary>
    public bool Confirms(ReadOnlySpan<double> expectedMetres, PhaseIndex index, ReadOnlySpan<byte> body, GpsTime time, out bool hasClock)
    {
        hasClock = false;
        if (Evidence.IsContradicted)
        {
            return false;
        }

        Span<double> residuals = _residuals.AsSpan(0, expectedMetres.Length);
        int ranges = 0;
        int testable = 0;
        for (int i = 0; i < residuals.Length; i++)
        {
            double range = index.RangeMetres(body, i);
            residuals[i] = range - expectedMetres[i];
            ranges += double.IsNaN(range) ? 0 : 1;
            testable += double.IsNaN(residuals[i]) ? 0 : 1;
        }

        if (testable >= OrbitCheck.MinAgreeing && _check.AllAgree(residuals, time))
        {
            hasClock = true;
            return true;
        }

        hasClock = _check.FindClock(residuals, index.HasWholeRanges, time);

        // Enough satellites for a majority have given none. That may be a contradiction, which only Choose can note.
        if (testable >= OrbitCheck.MinAgreeing && (!hasClock || _check.IsClockBorrowed))
        {
            return false;
        }

        for (int i = 0; i < residuals.Length; i++)
        {
            if (double.IsNaN(expectedMetres[i]))
            {
                continue;
            }

            bool isUsed = hasClock
                ? _check.Fits(residuals[i]) != false
                : FewRanges.Judge(residuals, i, ranges, index.HasWholeRanges) == Admission.Use;
            if (!isUsed)
            {
                return false;
            }
        }

        return true;
    }

    /// <returns>The residual; NaN if the orbit cannot be tested.</returns>
    private static double Try(ref OrbitChoice choice, Orbit? orbit, GpsTime time, Ecef station)
    {
        choice.Orbit = orbit;
        choice.Position = orbit?.PositionAt(time) ?? default;
        return orbit is null || !OrbitCheck.CanTest(orbit.Ephemeris)
            ? double.NaN
            : OrbitCheck.ResidualMetres(choice.RangeMetres, orbit.Ephemeris, choice.Position, station, time);
    }

    /// <summary>Finds the receiver's clock, and notes what that says of the orbits as a whole.</summary>
    private bool FindClock(GnssSystem? system, ReadOnlySpan<double> residuals, bool isWhole, GpsTime time)
    {
        bool hasClock = _check.FindClock(residuals, isWhole, time, Evidence.IsContradicted ? LeadAfterContradiction : 1);
        bool hasMajority = hasClock && !_check.IsClockBorrowed;
        bool hadMajority = false;
        if (system is { } known)
        {
            hadMajority = _hadMajority[(int)known];
            _hadMajority[(int)known] = hasMajority;
        }

        if (hasMajority)
        {
            Evidence.NoteAgreement();
            return true;
        }

        // Enough satellites were tested, and they disagree. If the system had a majority in its last message, all its orbits cannot have
        // gone wrong at once, so the date or the position has changed. The clock of a moment ago is then dropped, since against it each
        // orbit would be blamed singly.
        if ((!hasClock || hadMajority) && OrbitCheck.CountKnown(residuals) >= OrbitCheck.MinAgreeing)
        {
            Evidence.NoteContradiction();
            _check.ForgetClock();
            return false;
        }

        return hasClock;
    }

    // A wrong date or position is wrong for all satellites, so a contradiction also holds for messages that cannot tell by themselves.
    private void ChooseWithoutClock(Span<OrbitChoice> satellites, ReadOnlySpan<double> residuals, int ranges, bool isWhole, GpsTime time)
    {
        for (int i = 0; i < satellites.Length; i++)
        {
            ref OrbitChoice choice = ref satellites[i];
            if (choice.Orbit is not { } orbit || !OrbitCheck.CanTest(orbit.Ephemeris))
            {
                continue;
            }

            switch (Evidence.IsContradicted ? Admission.Refuse : FewRanges.Judge(residuals, i, ranges, isWhole))
            {
                case Admission.Wait:
                    choice.Orbit = null;
                    break;
                case Admission.Refuse:
                    choice.Misfits = true;
                    Suspect(orbit, residuals[i], time);
                    break;
            }
        }
    }

    // Keeps an orbit out without blaming it: it is neither reported as refused nor withdrawn from other stations. RTCM 2 sends its phases
    // apart from its ranges, so the doubt must outlast the message.
    private void Suspect(Orbit orbit, double residualMetres, GpsTime time)
    {
        if (!double.IsNaN(residualMetres) && _failed.Count < MaxRemembered)
        {
            _failed[orbit.Ephemeris] = time;
        }
    }

    private bool Passes(Orbit orbit, double residualMetres, GpsTime time, StreamOrbits? own)
    {
        switch (_check.Fits(residualMetres))
        {
            // It fits only within the millisecond, and has failed lately, so this may be chance.
            case true when !_check.FitsWhole(residualMetres) && IsOnProbation(orbit, time):
                return false;
            case true:
                if (_failed.Count > 0)
                {
                    _failed.Remove(orbit.Ephemeris);
                }

                own?.Confirm(orbit);
                return true;
            case false:
                Fail(orbit, time, isNew: own?.Refute(orbit) == true);
                return false;
            default:
                // There is no range or no clock to test it by, so its last result stands.
                return _failed.Count == 0 || !_failed.ContainsKey(orbit.Ephemeris);
        }
    }

    private bool IsOnProbation(Orbit orbit, GpsTime time) =>
        _failed.Count > 0 && _failed.TryGetValue(orbit.Ephemeris, out GpsTime at) && time - at < Probation;

    // An orbit is reported as refused only when it fails in a second epoch, since one bad range must not condemn an orbit that others may
    // have confirmed. One that is new from this stream, and has never fitted, is reported at once.
    private void Fail(Orbit orbit, GpsTime time, bool isNew)
    {
        if (_failed.Count == MaxRemembered)
        {
            _failed.Clear();
        }

        RefusedOrbit refused = new(orbit.Ephemeris.Satellite, orbit.Ephemeris.ReferenceTime);
        bool hasFailedInOtherEpoch = _failed.GetValueOrDefault(orbit.Ephemeris, time) != time;
        if ((hasFailedInOtherEpoch || isNew) && !_refused.Contains(refused))
        {
            // A full list loses its oldest entry.
            _refused = _refused.RemoveRange(0, _refused.Count / MaxRemembered).Add(refused);
            RefusedCount++;
        }

        _failed[orbit.Ephemeris] = time;
    }

    // A wrong orbit may hide a right one that is further in time. So the satellite's other orbits are tried, the nearest first.
    private void Replace(ref OrbitChoice choice, GpsTime time, Ecef station, StreamOrbits? own)
    {
        Orbit failed = choice.Orbit!;
        TimeSpan tried = TimeSpan.MinValue;
        for (int attempt = 0; attempt < MaxTried; attempt++)
        {
            Orbit? next = null;
            TimeSpan nearest = TimeSpan.MaxValue;
            foreach (Orbit orbit in Store.Of(choice.Satellite!.Value))
            {
                TimeSpan age = orbit.Ephemeris.ReferenceTime.DistanceTo(time);
                bool isNext = orbit != failed && age > tried && age < nearest && orbit.IsUsableAt(time);
                if (isNext)
                {
                    next = orbit;
                    nearest = age;
                }
            }

            if (next is not null && Passes(next, Try(ref choice, next, time, station), time, own))
            {
                return;
            }

            tried = nearest;
        }

        choice.Orbit = null;
        choice.Misfits = true;
    }
}
