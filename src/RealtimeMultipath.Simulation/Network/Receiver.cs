using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Signals;
using RealtimeMultipath.Simulation.Surroundings;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>One station's day, with a drifting clock, noise and slips. Half of the slips hit one carrier, and go unflagged.</summary>
internal sealed class Receiver(Site site, SimulatedAntenna antenna, Weather weather, int intervalSeconds, Random random)
{
    private const double SlipsPerSecond = 1e-5;

    // Of a signal in the open. A receiver loses lock in a deeper fade, and loses the satellite if that fade is on its first carrier.
    private const double WeakestAmplitude = 0.3;

    // Down to this, noise is set by the elevation alone.
    private const double OpenAmplitude = 0.5;

    private readonly Horizon _horizon = new(site.Position);
    private readonly Dictionary<Satellite, double[]> _cycles = [];
    private readonly Dictionary<(Satellite, Band), double> _windingsCycles = [];
    private readonly double[] _hardwareCycles = [.. Bands.All.Select(_ => random.NextDouble())];

    // Half of the receivers steer their clock. The others let it run, and jump by a millisecond.
    private readonly double _clockDrift = random.Next(2) == 0 ? 0 : random.Between(-1e-7, 1e-7);
    private double _clockSeconds = random.Gaussian(1e-7);

    public Site Site => site;

    public SimulatedAntenna Antenna => antenna;

    public ReceiverTraits Traits { get; init; } = new();

    /// <summary>It may change between two epochs.</summary>
    public Roof Roof { get; set; } = site.Roof;

    /// <summary>From the true strength and the second of the day. With this, the code has its multipath too, and not only noise.</summary>
    public Func<double, Satellite, Band, double, double>? ReportedStrength { get; init; }

    /// <summary>What the clock's jumps have taken off it so far.</summary>
    public double JumpedSeconds { get; private set; }

    private double Weakest => Roof.Canopy is null ? WeakestAmplitude : Canopy.WeakestAmplitude;

    public static double OpenSkyDbHz(LookAngle look) => 52 - (16 * Math.Exp(-look.ElevationDegrees / 25));

    public void NextEpoch()
    {
        double runningSeconds = _clockSeconds + ((Traits.ClockDrift ?? _clockDrift) * intervalSeconds) + random.Gaussian(1e-9);
        _clockSeconds = Math.IEEERemainder(runningSeconds, 0.001);
        JumpedSeconds += runningSeconds - _clockSeconds;
    }

    /// <returns>Null while the satellite is out of view.</returns>
    public Measurement? Measure(SatelliteDay source, int epoch, Band[] bands)
    {
        StateVector state = source.Truth[epoch];
        LookAngle look = state.Position.Dot(_horizon.Position) < 0 ? default : _horizon.LookAt(state.Position);
        if (look.ElevationDegrees <= Traits.MaskDegrees)
        {
            _cycles.Remove(source.Satellite);
            return null;
        }

        Complex[] fields = Roof.Received(look, bands, source.Channel);
        if (fields[0].Magnitude < Weakest)
        {
            _cycles.Remove(source.Satellite);
            return null;
        }

        Ecef line = state.Position - _horizon.Position;
        for (int i = 0; i < 3; i++)
        {
            double travel = line.Length() / Physics.LightMetresPerSecond;
            line =
                (state.Position - (state.Velocity * (travel + _clockSeconds))).InFrameTurnedBy(Physics.EarthRadiansPerSecond * travel)
                - _horizon.Position;
        }

        double seconds = epoch * intervalSeconds;
        double range =
            line.Length()
            + weather.TroposphereMetres(site, look, seconds)
            + ((_clockSeconds - source.ClockSeconds[epoch]) * Physics.LightMetresPerSecond);
        double tecu = weather.SlantTecu(Ionosphere.Pierce(_horizon.Position, line * (1 / line.Length())), seconds);
        bool rising =
            !_cycles.ContainsKey(source.Satellite)
            && _cycles.TryAdd(source.Satellite, Array.ConvertAll(bands, _ => (double)random.Next(-300, 300)));
        bool slips = random.NextDouble() < SlipsPerSecond * intervalSeconds;
        bool flagged = rising || (slips && random.Next(2) == 0);
        double[] cycles = _cycles[source.Satellite];
        double fadeDb = Traits.FadeDb?.Invoke(source.Satellite, seconds) ?? 0;
        double noise = (0.6 + (1.3 * Math.Exp(-look.ElevationDegrees / 20))) * Math.Pow(10, fadeDb / 20);
        bool hasCodeMultipath = ReportedStrength is not null || Traits.HasCodeMultipath || Roof.Canopy is not null;
        double[]? codeErrors = hasCodeMultipath ? Roof.CodeErrorsMetres(look, bands, source.Channel, fields) : null;
        double hiddenMetres = Traits.PhaseHidesClockJumps ? JumpedSeconds * Physics.LightMetresPerSecond : 0;

        SignalMeasurement Signal(Band band, int index)
        {
            double wavelength = band.WavelengthMetres(source.Channel);
            double delay = tecu * Ionosphere.MetresPerTecu(wavelength);
            Complex received = fields[index];
            bool faded = received.Magnitude < Weakest;
            cycles[index] += faded || (slips && (flagged || index == epoch % 2)) ? random.Next(-4, 5) : 0;
            double errorCycles = Roof.Canopy is null ? received.Phase / Math.Tau : Wind(source.Satellite, band, received);
            errorCycles = Traits.HasPhaseMultipath ? errorCycles : 0;
            SignalMeasurement signal = new(
                range + delay + random.Gaussian(0.3 * noise),
                range
                    - delay
                    + antenna.ExtraMetres(look.ElevationDegrees, band)
                    + (wavelength * (cycles[index] + _hardwareCycles[(int)band] + errorCycles))
                    + random.Gaussian(0.0044 * wavelength * noise / Math.Min(1, received.Magnitude / OpenAmplitude)),
                OpenSkyDbHz(look) + (20 * Math.Log10(received.Magnitude)) + random.Gaussian(0.3 * noise),
                flagged || faded);
            double strengthDbHz = signal.StrengthDbHz - fadeDb + Traits.StrengthOffsetDb;
            return signal with
            {
                CodeMetres = signal.CodeMetres + (codeErrors?[index] ?? 0),
                PhaseMetres = signal.PhaseMetres + hiddenMetres,
                StrengthDbHz = ReportedStrength?.Invoke(strengthDbHz, source.Satellite, band, seconds) ?? strengthDbHz,
            };
        }

        return new Measurement(source.Satellite, [.. bands.Select(Signal)]);
    }

    // Where echoes outweigh the direct signal, the field can circle the origin. The receiver follows, and gains a cycle without a flag.
    private double Wind(Satellite satellite, Band band, Complex received)
    {
        double cycles = received.Phase / Math.Tau;
        cycles += Math.Round(_windingsCycles.GetValueOrDefault((satellite, band)) - cycles);
        _windingsCycles[(satellite, band)] = cycles;
        return cycles;
    }
}
