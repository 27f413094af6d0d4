using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Simulation;

public class SimulationTests
{
    // The error peaks at λ/2π · asin(damping), which for a full reflection is the paper's quarter wavelength.
    [Theory]
    [InlineData(0.25, 7.65)]
    [InlineData(1, 47.57)]
    public void Equation_1_peaks_where_the_closed_form_says(double damping, double millimetres) =>
        Assert.Equal(
            millimetres,
            Enumerable.Range(0, 10_000).Max(step => Roof.PhaseErrorMetres(damping, step * 0.190294 / 10_000, 0.190294)) * 1000,
            0.02);

    [Fact]
    public void The_true_map_leaves_only_the_noise()
    {
        var station = SimulatedStation.Example(seed: 1);
        byte[] raw = Simulate(Today, 40, 600).Joined();
        double Rms(byte[] stream)
        {
            List<EpochErrors> epochs = [];
            new RtcmRewriter(new ErrorMeter(station, Today, epochs.Add)).Push(stream);
            return epochs.Where((_, i) => i % 10 == 0).Average(epoch => epoch.RmsMm);
        }

        MultipathMap truth = SimulatedStation.ExampleNetwork[0].Roof.TrueMap(new(), Constellation.All);
        Assert.InRange(Rms(raw), 5, 15);
        Assert.InRange(Rms(new Corrector(new(), truth, new()).Run(raw)), 0.8, 1.2);
    }

    [Fact]
    public async Task RTKLIB_finds_the_simulated_station_with_all_three_systems()
    {
        using Scratch scratch = new();
        Rtklib decoded = await Rtklib.Decode(
            scratch.Write("sim.rtcm3", Simulate(At("2024-05-06 07:08"), 20).Joined()),
            new DateTime(2024, 5, 6, 7, 8, 0),
            scratch["sim"]);

        var (angles, positions) = await decoded.Solve();

        // RTKLIB's plain solution models no troposphere, which lifts it by some metres.
        Assert.Equal(20, positions.Length);
        Assert.All(positions, xyz => Assert.InRange(new Ecef(xyz[0], xyz[1], xyz[2]).DistanceTo(Site), 0, 20));
        Assert.Equal("CEG", string.Concat(angles.Keys.Select(key => key.Item2[0]).Distinct().Order()));
    }
}
