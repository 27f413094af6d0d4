using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>One satellite through one day: what it broadcasts, and where it truly is at each epoch.</summary>
internal sealed record SatelliteDay(Satellite Satellite, int Channel, Ephemeris[] Broadcast, StateVector[] Truth, double[] ClockSeconds)
{
    /// <summary>An ephemeris is sent from a quarter of an hour before its reference time.</summary>
    public Ephemeris BroadcastAt(GpsTime time) => Broadcast.Last(orbit => orbit.ReferenceTime <= time.AddSeconds(900));
}

/// <summary>One system through one day.</summary>
internal sealed record SystemDay(Constellation Constellation, SatelliteDay[] Satellites)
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
    private const double OrbitErrorMetres = 1.2;

    private static readonly Constellation Glonass = new(GnssSystem.Glonass, 3, 8, 5050.75, 64.8, [2, 8]);

    public static Constellation[] ConstellationsOf(SignalSet signals) => signals switch
    {
        SignalSet.Demo => Constellation.All,
        SignalSet.Pairs => Sending(gps: [2, 10], glonass: [2, 8], galileo: [2, 23], beiDou: [2, 8]),
        SignalSet.F9P => Sending(gps: [2, 10], glonass: [2, 8], galileo: [2, 15], beiDou: [2, 14]),
        SignalSet.L1L5 => Sending(gps: [2, 23], glonass: [2], galileo: [2, 23], beiDou: [2, 23]),
        SignalSet.L1 => Sending(gps: [2], glonass: [2], galileo: [2], beiDou: [2]),
        _ => Sending(gps: [2, 10, 23], glonass: [2, 8], galileo: [2, 8, 15, 19, 23], beiDou: [2, 8]),
    };

    /// <param name="origin">The start of the whole simulation, from which GLONASS orbits are integrated.</param>
    public static SystemDay[] Of(Scenario scenario, GpsTime origin, GpsTime day) =>
        Array.ConvertAll(
            Array.FindAll(ConstellationsOf(scenario.Signals), system => scenario.Systems.Contains(system.System)),
            system => new SystemDay(
                system,
                [.. system.Satellites.AsParallel().AsOrdered().Select(satellite => Propagate(system, satellite, origin, day, scenario))]));

    private static Constellation[] Sending(int[] gps, int[] glonass, int[] galileo, int[] beiDou) =>
    [
        Constellation.Of(GnssSystem.Gps) with { SignalIds = gps },
        Glonass with { SignalIds = glonass },
        Constellation.Of(GnssSystem.Galileo) with { SignalIds = galileo },
        Constellation.Of(GnssSystem.BeiDou) with { SignalIds = beiDou },
    ];

    private static SatelliteDay Propagate(Constellation constellation, Satellite satellite, GpsTime origin, GpsTime day, Scenario scenario)
    {
        int seed = scenario.Seed;
        int epochs = scenario.Epochs;
        int interval = scenario.IntervalSeconds;
        Random lasting = SeededRandom.For(seed, satellite.Index);
        Random daily = SeededRandom.For(seed, satellite.Index, (int)(day - origin).TotalDays);
        double bias = lasting.Gaussian(1e-4);
        double drift = satellite.System == GnssSystem.Glonass ? 0 : lasting.Gaussian(3e-12);
        double ClockAt(GpsTime time) => bias + (drift * (time - origin).TotalSeconds);
        Ephemeris[] broadcast =
        [
            .. Broadcast(constellation, satellite, origin, day)
                .Select(orbit => orbit with { ClockBiasSeconds = ClockAt(orbit.ReferenceTime), ClockDrift = drift }),
        ];

        Ecef Error() => new(daily.Gaussian(OrbitErrorMetres), daily.Gaussian(OrbitErrorMetres), daily.Gaussian(OrbitErrorMetres));
        Ecef early = Error();
        Ecef late = Error();
        var truth = new StateVector[epochs];
        double[] clocks = new double[epochs];
        double wander = 0;
        for (int epoch = 0, current = 0; epoch < epochs; epoch++)
        {
            GpsTime time = day.AddSeconds(epoch * interval);
            current += current + 1 < broadcast.Length && broadcast[current + 1].ReferenceTime <= time ? 1 : 0;
            StateVector state = broadcast[current].StateAt(time);
            (double sin, double cos) = Math.SinCos(2 * Math.Tau * epoch / (86_400 / interval));
            truth[epoch] = state with { Position = state.Position + (early * cos) + (late * sin) };
            clocks[epoch] = ClockAt(time) + (wander += daily.Gaussian(3e-11));
        }

        return new SatelliteDay(satellite, (broadcast[0] as StateEphemeris)?.GlonassChannel ?? 0, broadcast, truth, clocks);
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
