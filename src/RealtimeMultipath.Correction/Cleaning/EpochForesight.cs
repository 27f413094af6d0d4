using RealtimeMultipath.Correction.Decoding;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>
/// Works out ranges and map lookups between epochs, for the satellites that the next one is likely to hold. They are most of the
/// work of cleaning, and none of them depends on what is observed.
/// </summary>
internal sealed class EpochForesight(StreamDecoder decoder, SkyRanges ranges, Cleaner cleaner)
{
    private readonly Expected[] _systems = [.. Enumerable.Range(0, GnssSystems.Count).Select(_ => new Expected())];

    public void Note(GnssSystem system, GpsTime time, ReadOnlySpan<Sighting> sightings)
    {
        Expected expected = _systems[(int)system];
        if (time != expected.Latest)
        {
            expected.Interval = time - expected.Latest;
            expected.Latest = time;
            expected.Satellites.Clear();
        }

        foreach (ref readonly Sighting sighting in sightings)
        {
            if (sighting is { IsLocated: true, Orbit: { } orbit } && expected.Satellites.Count < expected.Satellites.Capacity)
            {
                expected.Satellites.Add(orbit.Ephemeris.Satellite);
            }
        }
    }

    public void Prepare()
    {
        foreach (Expected expected in _systems)
        {
            GpsTime next = expected.Latest + expected.Interval;
            foreach (Satellite satellite in expected.Satellites)
            {
                if (expected.Interval.Duration() <= Cleaner.Memory && decoder.FindOrbit(satellite, next) is { } orbit)
                {
                    cleaner.Foresee(satellite, ranges.Foresee(orbit.Ephemeris, next).Look);
                }
            }

            expected.Satellites.Clear();
        }
    }

    private sealed class Expected
    {
        public GpsTime Latest { get; set; }

        public TimeSpan Interval { get; set; }

        public List<Satellite> Satellites { get; } = new(LookAngles.Capacity);
    }
}
