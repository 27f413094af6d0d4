using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Service;

/// <summary>Three mornings of a base and its helper, in every format.</summary>
public sealed class Mornings : IDisposable
{
    private readonly Scratch _scratch = new();

    public Mornings()
    {
        Scenario scenario = new(31)
        {
            Sites = [Site.PaperNetwork[0].In(Scene.Points, seed: 31), Site.Helper],
            Signals = SignalSet.F9P,
            Systems = [GnssSystem.Gps, GnssSystem.Galileo],
            Hours = 5,
            WriteTruth = false,
            UbxSites = [Site.Helper.Name],
        };
        new NetworkSimulation(scenario, _scratch.Folder).Write(3, _ => { });
    }

    public byte[] Of(string name) => File.ReadAllBytes(Directory.GetFiles(_scratch.Folder, name, SearchOption.AllDirectories).Single());

    public void Dispose() => _scratch.Dispose();
}
