using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Correction;

/// <summary>Where a satellite stands on the map, or why it cannot be corrected.</summary>
internal struct Sight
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
    public bool Locate(Span<Sight> sights, ReadOnlySpan<OrbitChoice> choices, Outcome common, in Horizon horizon, MultipathMap? map)
    {
        int located = 0, hidden = 0;
        for (int i = 0; i < sights.Length; i++)
        {
            sights[i].Outcome = common != Outcome.Corrected ? common : choices[i].Misfits ? Outcome.OrbitMisfit : Outcome.NoOrbit;
            if (common == Outcome.Corrected && choices[i].Orbit is { } orbit)
            {
                (sights[i].Outcome, sights[i].GlonassChannel) = (Outcome.Corrected, orbit.GlonassChannel);
                _looks.Set(located++, horizon, choices[i].Position);
            }
        }

        _looks.Solve(located);
        for (int i = 0, next = 0; next < located; i++)
        {
            ref Sight sight = ref sights[i];
            if (sight.Outcome != Outcome.Corrected)
            {
                continue;
            }

            LookAngle look = _looks[next++];
            if (MapFit.IsHidden(look))
            {
                sight.Outcome = Outcome.BelowHorizon;
                hidden++;
            }
            else
            {
                sight.Point = map!.Locate(look);
            }
        }

        bool isWrongSky = MapFit.IsWrongSky(hidden, located);
        sights[..(isWrongSky ? sights.Length : 0)].Fill(new Sight { Outcome = Outcome.BelowHorizon });
        return !isWrongSky;
    }
}
