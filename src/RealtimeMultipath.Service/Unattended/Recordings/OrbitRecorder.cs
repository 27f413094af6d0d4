using System.Text;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Service.Unattended.Recordings;

/// <summary>Keeps one day's orbits beside its recordings, once for all stations and wherever they came from.</summary>
internal sealed class OrbitRecorder(DataFolder data, GpsTime start, OpenFiles files) : IDisposable
{
    // Calibration uses one orbit for each half hour, up to four hours from its time.
    private const long SlotTicks = 30 * TimeSpan.TicksPerMinute;
    private static readonly TimeSpan Reach = TimeSpan.FromHours(12 + 4);

    private readonly string _path = files.Open(data, new SegmentName("orbits", start), ".nav");
    private readonly GpsTime _noon = GpsTime.FromCalendar(start.Calendar.Date.AddHours(12));
    private readonly HashSet<(Satellite, long Slot)> _written = [];

    public void Write(OrbitStore orbits)
    {
        List<Ephemeris> fresh = [];
        foreach (Ephemeris orbit in orbits.All())
        {
            if (orbit.ReferenceTime.DistanceTo(_noon) <= Reach
                && Bands.PairOf(orbit.Satellite.System) is not null
                && _written.Add((orbit.Satellite, orbit.ReferenceTime.Ticks / SlotTicks)))
            {
                fresh.Add(orbit);
            }
        }

        if (fresh.Count > 0)
        {
            using StringWriter text = new();
            Action<TextWriter, IEnumerable<Ephemeris>> write = File.Exists(_path) ? NavigationWriter.Append : NavigationWriter.Write;
            write(text, fresh);
            Appender.Append(_path, Encoding.ASCII.GetBytes(text.ToString()));
        }
    }

    public void Dispose() => files.Close(_path);
}
