using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>How a simulated receiver differs from the usual one.</summary>
internal sealed record ReceiverTraits
{
    public double MaskDegrees { get; init; } = 7;

    /// <summary>Its code shows the echoes too, and not only noise. Under a canopy it always does.</summary>
    public bool HasCodeMultipath { get; init; }

    /// <summary>Added to the strength that it reports. The signals are no worse for it.</summary>
    public double StrengthOffsetDb { get; init; }

    /// <summary>What a satellite's signals truly lose at a second of the day, as under snow. Their noise rises with it.</summary>
    public Func<Satellite, double, double>? FadeDb { get; init; }

    /// <summary>In seconds per second; null for one by chance. The clock jumps by a millisecond whenever it is half of one off.</summary>
    public double? ClockDrift { get; init; }

    /// <summary>Only the code shows those jumps, and the phase runs on.</summary>
    public bool PhaseHidesClockJumps { get; init; }

    /// <summary>False gives the very same day, with its noise, fades and slips, but with no multipath in the phase.</summary>
    public bool HasPhaseMultipath { get; init; } = true;
}
