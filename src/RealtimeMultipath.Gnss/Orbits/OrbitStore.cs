namespace RealtimeMultipath.Gnss.Orbits;

public enum OrbitVerdict
{
    Added,
    AlreadyKnown,
    Implausible,

    /// <summary>The store has the satellite somewhere else at that time, and keeps what it has.</summary>
    Disputed,
}

/// <summary>
/// The orbits of one process, by satellite and date, so that an old capture and a live stream never meet.
/// Readers take no lock: each satellite's list is replaced whole.
/// </summary>
public sealed class OrbitStore
{
    private const double DisputeMetres = 50_000;
    private const int MaxHistoryPerSatellite = 512;
    private static readonly TimeSpan DisputeSpan = TimeSpan.FromHours(4);
    private static readonly TimeSpan CurrentSpan = TimeSpan.FromDays(2);

    private readonly Orbit[][] _bySatellite = [.. Enumerable.Repeat<Orbit[]>([], Satellite.IndexCount)];
    private readonly Lock _writing = new();
    private long _arrivals;
    private volatile int _revision;

    /// <summary>Grows with every change.</summary>
    public int Revision => _revision;

    /// <summary>A satellite's orbits in order of time.</summary>
    public ReadOnlySpan<Orbit> Of(Satellite satellite) => Volatile.Read(ref _bySatellite[satellite.Index]);

    /// <summary>The orbit nearest in time, if it is still usable.</summary>
    public Orbit? Find(Satellite satellite, GpsTime time) =>
        Nearest(Of(satellite), time) is { } orbit && orbit.IsUsableAt(time) ? orbit : null;

    /// <param name="authoritative">
    /// True for a source that the operator chose for its orbits. It overrules what it disagrees with; a station cannot.
    /// </param>
    public OrbitVerdict Add(Ephemeris ephemeris, bool authoritative = false)
    {
        if (!ephemeris.IsPlausible())
        {
            return OrbitVerdict.Implausible;
        }

        GpsTime time = ephemeris.ReferenceTime;
        Ecef position = ephemeris.PositionAt(time);
        bool Disagrees(Orbit other) => other.ReferenceTime.DistanceTo(time) <= DisputeSpan
            && other.IsUsableAt(time)
            && other.Ephemeris.PositionAt(time).DistanceTo(position) > DisputeMetres;

        lock (_writing)
        {
            Orbit[] orbits = _bySatellite[ephemeris.Satellite.Index];
            if (Nearest(orbits, time) is { } nearest)
            {
                if (Disagrees(nearest))
                {
                    if (!authoritative)
                    {
                        return OrbitVerdict.Disputed;
                    }

                    orbits = Array.FindAll(orbits, other => !Disagrees(other));
                }
                else if (nearest.ReferenceTime == time)
                {
                    return OrbitVerdict.AlreadyKnown;
                }
            }

            int at = FirstAtOrAfter(orbits, time);
            var added = new Orbit(ephemeris) { ArrivalOrder = _arrivals++ };
            Publish(ephemeris.Satellite.Index, [.. orbits.AsSpan(0, at), added, .. orbits.AsSpan(at)]);
            return OrbitVerdict.Added;
        }
    }

    /// <summary>Takes back an ephemeris that has turned out to be wrong.</summary>
    public void Remove(Ephemeris ephemeris)
    {
        lock (_writing)
        {
            int index = ephemeris.Satellite.Index;
            Publish(index, Array.FindAll(_bySatellite[index], orbit => !ReferenceEquals(orbit.Ephemeris, ephemeris)));
        }
    }

    public IEnumerable<Ephemeris> All() => _bySatellite.SelectMany(orbits => orbits).Select(orbit => orbit.Ephemeris);

    /// <summary>What a restart needs: each satellite's orbit for <paramref name="now"/>, and its latest few arrivals.</summary>
    public IReadOnlyList<Ephemeris> Essentials(GpsTime now)
    {
        lock (_writing)
        {
            return
            [
                .. _bySatellite.Where(orbits => orbits.Length > 0)
                    .SelectMany(orbits =>
                        orbits.OrderByDescending(orbit => orbit.ArrivalOrder).Take(3).Append(Nearest(orbits, now)!).Distinct())
                    .OrderBy(orbit => orbit.ArrivalOrder)
                    .Select(orbit => orbit.Ephemeris),
            ];
        }
    }

    /// <summary>
    /// Bounds the store, if called regularly. Orbits within two days of <paramref name="now"/> stay, and go once the clock has
    /// left them behind. Of other dates, which replays need, each satellite keeps the latest arrivals.
    /// </summary>
    public void Prune(GpsTime now)
    {
        lock (_writing)
        {
            for (int index = 0; index < _bySatellite.Length; index++)
            {
                Orbit[] orbits = _bySatellite[index];
                HashSet<Orbit> kept = [.. orbits.Where(orbit => orbit.ReferenceTime.DistanceTo(now) <= CurrentSpan)];
                foreach (Orbit orbit in kept)
                {
                    orbit.WasCurrent = true;
                }

                kept.UnionWith(orbits
                    .Where(orbit => !orbit.WasCurrent || orbit.ReferenceTime > now + CurrentSpan)
                    .OrderByDescending(orbit => orbit.ArrivalOrder)
                    .Take(MaxHistoryPerSatellite));
                if (kept.Count != orbits.Length)
                {
                    Publish(index, Array.FindAll(orbits, kept.Contains));
                }
            }
        }
    }

    private static Orbit? Nearest(ReadOnlySpan<Orbit> orbits, GpsTime time)
    {
        int after = FirstAtOrAfter(orbits, time);
        if (after == orbits.Length)
        {
            return after == 0 ? null : orbits[after - 1];
        }

        return after > 0 && time - orbits[after - 1].ReferenceTime < orbits[after].ReferenceTime - time ? orbits[after - 1] : orbits[after];
    }

    private static int FirstAtOrAfter(ReadOnlySpan<Orbit> orbits, GpsTime time)
    {
        int low = 0;
        for (int high = orbits.Length; low < high;)
        {
            int middle = (low + high) >> 1;
            (low, high) = orbits[middle].ReferenceTime < time ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private void Publish(int index, Orbit[] orbits)
    {
        Volatile.Write(ref _bySatellite[index], orbits);
        _revision++;
    }
}
