namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Decides which satellite system's time tags "lead", which means that they move the estimate of a stream's present. Real streams carry
/// other systems' tags that are days off, so GPS alone leads while it flows.
/// </summary>
internal sealed class LeadingSystem
{
    // GPS counts as absent after this many observation messages without it, which is more than one epoch holds.
    private const int FramesUntilAbsent = 32;

    // It starts as absent, so that a stream without GPS is led from its first message.
    private int _framesSinceGps = FramesUntilAbsent;

    /// <summary>The time of the last GPS message.</summary>
    public GpsTime LastGps { get; private set; }

    /// <summary>Counts an observation message.</summary>
    /// <returns>Whether its tag leads.</returns>
    public bool Take(GnssSystem system, GpsTime time)
    {
        if (system == GnssSystem.Gps)
        {
            LastGps = time;
            _framesSinceGps = 0;
        }
        else
        {
            _framesSinceGps = Math.Min(_framesSinceGps + 1, FramesUntilAbsent);
        }

        return Leads(system, isGpsAbsent: _framesSinceGps == FramesUntilAbsent);
    }

    /// <summary>SBAS never leads, even without GPS: some sources tag it with a wrong day, and its satellites are not corrected.</summary>
    private static bool Leads(GnssSystem system, bool isGpsAbsent) =>
        system == GnssSystem.Gps || (isGpsAbsent && system != GnssSystem.Sbas);
}
