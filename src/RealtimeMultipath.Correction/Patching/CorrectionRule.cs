using System.Runtime.CompilerServices;
using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Patching;

/// <summary>What a receiver measures on a signal, as far as maps can correct it.</summary>
internal enum Observable
{
    Phase,
}

/// <summary>What all signals of a satellite share at one epoch.</summary>
/// <param name="Outcome"><see cref="Outcome.Corrected"/> if it has a point on the map, and otherwise the reason why not.</param>
internal readonly record struct SatelliteLookup(Outcome Outcome, MapPoint Point, Ramps.Place Ramps);

/// <summary>What to subtract from one observation.</summary>
/// <param name="Millimetres">Need not be zero where the map does not apply, since an earlier correction may still be fading out.</param>
/// <param name="Ramp">The ramp that it moves once it is committed.</param>
internal readonly record struct SignalCorrection(Outcome Outcome, float Millimetres, Ramps.Place Ramp);

/// <summary>
/// The rule of correction, for streams and RINEX alike. For each epoch call <see cref="SetTime"/>, for each of its satellites
/// <see cref="LookUp"/>, and for each of their observations <see cref="Find"/>. None of these moves a ramp, so they can be called
/// ahead of time. <see cref="Commit"/> does that, once the observation has come and is valid.
/// </summary>
/// <remarks>
/// A correction is the map's value for the satellite's direction and the signal's band, which is its "target". A sudden change would be a
/// step in the phase that rovers are not told of. So each satellite and band has a "ramp", which remembers the last correction and lets
/// the next one move toward the target by at most 1 mm per second. A signal that is new starts at its target.
/// </remarks>
internal sealed class CorrectionRule
{
    private MultipathMap? _map;

    public Ramps Ramps { get; } = new();

    /// <summary>Why the map does not apply to the station, or <see cref="Outcome.Corrected"/> if it does.</summary>
    public Outcome Fit { get; private set; } = Outcome.NoMap;

    /// <summary>Changes the map. Signals that rovers already have move over to its values at the ramps' pace.</summary>
    /// <param name="fit">What <see cref="MapFit.Judge"/> says of it, or the caller's own reason for not applying it.</param>
    public void Use(MultipathMap? map, Outcome fit)
    {
        _map = map;
        Fit = fit;
    }

    /// <inheritdoc cref="Ramps.SetTime"/>
    public void SetTime(TimeTag tag) => Ramps.SetTime(tag);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SatelliteLookup LookUp(Satellite satellite, in Sighting sighting)
    {
        Outcome outcome = sighting.IsLocated ? Fit : sighting.Outcome;
        MapPoint point = outcome == Outcome.Corrected ? _map!.Locate(sighting.Look) : default;
        return new SatelliteLookup(outcome, point, Ramps.PlaceOf(satellite));
    }

    /// <summary>
    /// Works out one observation's correction. A signal that cannot be corrected has a target of zero, so that an earlier correction
    /// fades out and does not vanish in one step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SignalCorrection Find(in SatelliteLookup lookup, Band band, Observable observable)
    {
        Outcome outcome = lookup.Outcome;
        float targetMm = 0;
        if (outcome == Outcome.Corrected)
        {
            // Phase is the only observable that there is, so only the band decides.
            if (observable == Observable.Phase && _map!.Has(band))
            {
                targetMm = _map.MillimetresAt(lookup.Point, band);
            }
            else
            {
                outcome = Outcome.BandNotMapped;
            }
        }

        Ramps.Place ramp = lookup.Ramps.Of(band);
        return new SignalCorrection(outcome, Ramps.Approach(ramp, targetMm), ramp);
    }

    /// <summary>Notes that a correction was applied, so that the signal's next one starts from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit(in SignalCorrection correction) => Ramps.Move(correction.Ramp, correction.Millimetres);
}
