using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Correction;

/// <summary>Where a satellite stands on the map, or why it cannot be corrected.</summary>
internal struct SatelliteLookup
{
    public Outcome Outcome;
    public int GlonassChannel;
    public MapPoint Point;
}

/// <summary>Finds the satellites of a message on the map.</summary>
internal sealed class SkyLocator
{
    private readonly LookAngles _looks = new();

    /// <param name="common">Why none of them can be corrected, or else <see cref="Outcome.Corrected"/>.</param>
    /// <returns>False if so many are below the horizon that none is trusted.</returns>
    public bool Locate(
        Span<SatelliteLookup> lookups, ReadOnlySpan<OrbitChoice> choices, Outcome common, in Horizon horizon, MultipathMap? map)
    {
        int located = 0, hidden = 0;
        for (int i = 0; i < lookups.Length; i++)
        {
            lookups[i].Outcome = common != Outcome.Corrected ? common : choices[i].Misfits ? Outcome.OrbitMisfit : Outcome.NoOrbit;
            if (common == Outcome.Corrected && choices[i].Orbit is { } orbit)
            {
                (lookups[i].Outcome, lookups[i].GlonassChannel) = (Outcome.Corrected, orbit.GlonassChannel);
                _looks.Set(located++, horizon, choices[i].Position);
            }
        }

        _looks.Solve(located);
        for (int i = 0, next = 0; next < located; i++)
        {
            ref SatelliteLookup lookup = ref lookups[i];
            if (lookup.Outcome != Outcome.Corrected)
            {
                continue;
            }

            LookAngle look = _looks[next++];
            if (MapFit.IsHidden(look))
            {
                lookup.Outcome = Outcome.BelowHorizon;
                hidden++;
            }
            else
            {
                lookup.Point = map!.Locate(look);
            }
        }

        bool isWrongSky = MapFit.IsWrongSky(hidden, located);
        lookups[..(isWrongSky ? lookups.Length : 0)].Fill(new SatelliteLookup { Outcome = Outcome.BelowHorizon });
        return !isWrongSky;
    }
}
