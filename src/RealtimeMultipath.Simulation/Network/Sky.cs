using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>One satellite through one day: what it broadcasts, and where it truly is at each epoch.</summary>
internal sealed record Flight(Satellite Satellite, int Channel, Ephemeris[] Broadcast, StateVector[] Truth, double[] ClockSeconds);

/// <summary>One system through one day.</summary>
internal sealed record Fleet(Constellation Constellation, Flight[] Flights)
{
    public Band[] Bands { get; } = [.. Constellation.Bands];

    /// <summary>Each band's signal as RINEX names it.</summary>
    public IEnumerable<string> Codes => Bands.Select(band => band switch
    {
        Band.L1 or Band.G1 => "1C",
        Band.L2 => "2W",
        Band.G2 => "2C",
        Band.L5 => "5Q",
        Band.E6 => "6C",
        Band.E5b => "7Q",
        Band.E5 => "8Q",
        Band.B1I => "2I",
        _ => "6I",
    });
}

internal static class Sky
{
    public const int IntervalSeconds = 30;
    public const int Epochs = 86_400 / IntervalSeconds;
    private const double OrbitErrorMetres = 1.2;

    private static readonly Constellation Glonass = new(GnssSystem.Glonass, 3, 8, 5050.75, 64.8, [2, 8]);

    public static Constellation[] ConstellationsOf(SignalSet signals) => signals == SignalSet.Demo ? Constellation.All :
    [
        Constellation.Of(GnssSystem.Gps) with { SignalIds = signals == SignalSet.Pairs ? [2, 10] : [2, 10, 23] },
        Glonass,
        Constellation.Of(GnssSystem.Galileo) with { SignalIds = signals == SignalSet.Pairs ? [2, 23] : [2, 8, 15, 19, 23] },
        Constellation.Of(GnssSystem.BeiDou),
    ];

    /// <param name="origin">The start of the whole simulation, from which GLONASS orbits are integrated.</param>
    public static Fleet[] Of(SignalSet signals, GpsTime origin, GpsTime day, int seed) =>
        Array.ConvertAll(
            ConstellationsOf(signals),
            system => new Fleet(
                system,
                [.. system.Satellites.AsParallel().AsOrdered().Select(satellite => Fly(system, satellite, origin, day, seed))]));

    private static Flight Fly(Constellation constellation, Satellite satellite, GpsTime origin, GpsTime day, int seed)
    {
        Random lasting = Chance.For(seed, satellite.Index), daily = Chance.For(seed, satellite.Index, (int)(day - origin).TotalDays);
        (double bias, double drift) = (lasting.Gaussian(1e-4), satellite.System == GnssSystem.Glonass ? 0 : lasting.Gaussian(3e-12));
        double ClockAt(GpsTime time) => bias + (drift * (time - origin).TotalSeconds);
        Ephemeris[] broadcast =
        [
            .. Broadcast(constellation, satellite, origin, day)
                .Select(orbit => orbit with { ClockBiasSeconds = ClockAt(orbit.ReferenceTime), ClockDrift = drift }),
        ];

        Ecef Error() => new(daily.Gaussian(OrbitErrorMetres), daily.Gaussian(OrbitErrorMetres), daily.Gaussian(OrbitErrorMetres));
        (Ecef early, Ecef late) = (Error(), Error());
        var truth = new StateVector[Epochs];
        double[] clocks = new double[Epochs];
        double wander = 0;
        for (int epoch = 0, current = 0; epoch < Epochs; epoch++)
        {
            GpsTime time = day.AddSeconds(epoch * IntervalSeconds);
            current += current + 1 < broadcast.Length && broadcast[current + 1].ReferenceTime <= time ? 1 : 0;
            StateVector state = broadcast[current].StateAt(time);
            (double sin, double cos) = Math.SinCos(2 * Math.Tau * epoch / Epochs);
            truth[epoch] = state with { Position = state.Position + (early * cos) + (late * sin) };
            clocks[epoch] = ClockAt(time) + (wander += daily.Gaussian(3e-11));
        }

        return new Flight(satellite, (broadcast[0] as StateEphemeris)?.GlonassChannel ?? 0, broadcast, truth, clocks);
    }

    private static IEnumerable<Ephemeris> Broadcast(Constellation constellation, Satellite satellite, GpsTime origin, GpsTime day) =>
        satellite.System == GnssSystem.Glonass
            ? GlonassStates(constellation, satellite, origin).SkipWhile(orbit => orbit.ReferenceTime < day.AddSeconds(-1800)).Take(50)
            : Enumerable.Range(0, 25).Select(hour => constellation.EphemerisAt(satellite, day.AddSeconds(hour * 3600)));

    // Every half hour, at a quarter past and to, in UTC. Satellites on opposite sides of a plane share a channel.
    private static IEnumerable<StateEphemeris> GlonassStates(Constellation constellation, Satellite satellite, GpsTime origin)
    {
        GpsTime time = origin.AddSeconds(-900) + origin.LeapOffset;
        StateVector state = constellation.EphemerisAt(satellite, time).StateAt(time);
        int channel = ((satellite.Number - 1) / 8 * 4) + ((satellite.Number - 1) % 4) - 6;
        for (; ; time = time.AddSeconds(1800))
        {
            StateEphemeris orbit = new() { Satellite = satellite, ReferenceTime = time, State = state, GlonassChannel = channel };
            yield return orbit;
            state = orbit.StateAt(time.AddSeconds(1800));
        }
    }
}
