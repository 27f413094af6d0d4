using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Simulation.Network;

public enum SignalSet
{
    /// <summary>Two carriers on each of GPS, GLONASS, Galileo and BeiDou.</summary>
    Pairs,

    /// <summary>Those systems, with every band that a map has a column for.</summary>
    AllBands,

    /// <summary>What <see cref="SimulatedStation"/> sends.</summary>
    Demo,

    /// <summary>As a u-blox ZED-F9P logs them: L1 and L2, G1 and G2, E1 and E5b, B1I and B2I.</summary>
    F9P,

    /// <summary>As a Quectel LC29H logs them: L1 and L5, G1 alone, E1 and E5a, B1I and B2a.</summary>
    L1L5,

    /// <summary>The first carrier of each system alone.</summary>
    L1,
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

    /// <summary>The RINEX files lie and are named as in a provider's archive: see <see cref="ArchiveNames"/>.</summary>
    internal bool IsArchive { get; init; }

    /// <summary>The names of the sites that are also written as UBX logs.</summary>
    internal IReadOnlyList<string> UbxSites { get; init; } = [];

    /// <summary>Those of the signal set that are simulated.</summary>
    internal IReadOnlyList<GnssSystem> Systems { get; init; } = Enum.GetValues<GnssSystem>();

    internal int IntervalSeconds { get; init; } = 30;

    /// <summary>How long the receivers run each day, from midnight.</summary>
    public int Hours { get; init; } = 24;

    /// <summary>A site as it stands on a day, for one that is moved.</summary>
    internal Func<Site, int, Site> OnDay { get; init; } = (site, _) => site;

    /// <summary>A site's receiver on a day.</summary>
    internal Func<Site, int, ReceiverTraits> TraitsOf { get; init; } = (_, _) => new ReceiverTraits();

    /// <summary>Null for <see cref="NetworkSimulation.FirstDay"/>.</summary>
    internal DateOnly? FirstDay { get; init; }

    internal int Epochs => Hours * 3600 / IntervalSeconds;

    /// <summary>A site's name in its RINEX files.</summary>
    internal string MarkerOf(Site site) => IsArchive ? ArchiveNames.LongNameOf(site) : site.Name;

    internal SimulatedAntenna AntennaOf(Site site) =>
        MixedAntennas && site != Site.Check && Sites.ToList().IndexOf(site) % 3 == 0 ? SimulatedAntenna.Other : SimulatedAntenna.Plain;
}
