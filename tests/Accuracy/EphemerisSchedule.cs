using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Ephemerides;

namespace RealtimeMultipath.Accuracy;

/// <summary>
/// Sends each ephemeris from when its satellite would broadcast it, and repeats the newest every ten minutes for those who join late.
/// </summary>
/// <remarks>
/// <see cref="EphemerisWriter"/> sends the orbit and the clock, but no group delay, and calls every satellite healthy. A rover that
/// is to be compared with one on RINEX should therefore be given the navigation files themselves.
/// </remarks>
internal sealed class EphemerisSchedule
{
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromMinutes(10);

    private readonly Queue<Ephemeris> _waiting;
    private readonly Dictionary<Satellite, Ephemeris> _newest = [];
    private GpsTime _nextRepeat;

    public EphemerisSchedule(IEnumerable<Ephemeris> ephemerides)
    {
        _waiting = new(ephemerides.Where(orbit => orbit.Satellite.System != GnssSystem.Sbas).OrderBy(FirstBroadcast));
        foreach (StateEphemeris orbit in _waiting.OfType<StateEphemeris>())
        {
            GlonassChannels[orbit.Satellite] = orbit.GlonassChannel;
        }
    }

    public Dictionary<Satellite, int> GlonassChannels { get; } = [];

    public List<byte[]> PayloadsDueAt(GpsTime time)
    {
        HashSet<Satellite> due = [];
        while (_waiting.TryPeek(out Ephemeris? next) && FirstBroadcast(next) <= time)
        {
            _newest[next.Satellite] = _waiting.Dequeue();
            due.Add(next.Satellite);
        }

        if (time >= _nextRepeat)
        {
            due.UnionWith(_newest.Keys);
            _nextRepeat = time + RepeatInterval;
        }

        return
        [
            .. due.OrderBy(satellite => satellite.Index)
                .Select(satellite => _newest[satellite])
                .Where(orbit => time - orbit.ReferenceTime <= orbit.UsableAge)
                .Select(EphemerisWriter.Encode),
        ];
    }

    // The odd minute covers the seconds by which the time scales of GLONASS and BeiDou lag behind GPS time.
    private static GpsTime FirstBroadcast(Ephemeris orbit) => orbit.ReferenceTime - TimeSpan.FromMinutes(orbit.Satellite.System switch
    {
        GnssSystem.Gps => 120,
        GnssSystem.Qzss => 60,
        GnssSystem.Glonass => 16,
        _ => 1,
    });
}
