namespace RealtimeMultipath.Simulation.Network;

public enum SignalSet
{
    /// <summary>Two carriers on each of GPS, GLONASS, Galileo and BeiDou.</summary>
    Pairs,

    /// <summary>Those systems, with every band that a map has a column for.</summary>
    AllBands,

    /// <summary>What <see cref="SimulatedStation"/> sends.</summary>
    Demo,
}

/// <summary>What to simulate. Days are counted from 1.</summary>
public sealed record Scenario(int Seed)
{
    public IReadOnlyList<Site> Sites { get; init; } = [.. Site.PaperNetwork, Site.Check];

    public SignalSet Signals { get; init; }

    /// <summary>How far off each header's position is.</summary>
    public double HeaderErrorMetres { get; init; } = 0.5;

    public IReadOnlyList<int> StormDays { get; init; } = [];

    public IReadOnlyList<int> SnowDays { get; init; } = [];

    /// <summary>Every third station, from the first, has another antenna.</summary>
    public bool MixedAntennas { get; init; }

    public bool WriteRtcm { get; init; } = true;

    public bool WriteTruth { get; init; } = true;

    internal SimulatedAntenna AntennaOf(Site site) =>
        MixedAntennas && site != Site.Check && Sites.ToList().IndexOf(site) % 3 == 0 ? SimulatedAntenna.Other : SimulatedAntenna.Plain;
}
