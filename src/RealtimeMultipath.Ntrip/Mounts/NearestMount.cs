using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Ntrip.Mounts;

/// <param name="HysteresisMetres">How much nearer another station must be before a rover is moved from a working one.</param>
public sealed record NearestRules(IReadOnlyList<Mount> Candidates, double HysteresisMetres, double MaxDistanceMetres);

/// <summary>Serves each rover from the nearest working station, by the positions that the rover reports.</summary>
public sealed class NearestMount(string name, TimeProvider time) : MountPoint(name)
{
    internal static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    internal static readonly TimeSpan PositionTimeout = TimeSpan.FromMinutes(2);
    internal static readonly TimeSpan StationTimeout = TimeSpan.FromSeconds(30);

    /// <summary>A station that has come back wins rovers from a working one only after this long.</summary>
    internal static readonly TimeSpan Probation = TimeSpan.FromSeconds(10);

    private volatile NearestRules _rules = new([], 0, 0);

    /// <summary>May be replaced while rovers are served.</summary>
    public NearestRules Rules { get => _rules; set => _rules = value; }

    public override bool IsOnline => Rules.Candidates.Any(mount => mount.IsOnline);

    public override StreamEntry Entry
    {
        get
        {
            StreamEntry[] entries = [.. Rules.Candidates.Where(Works).Select(mount => mount.Entry)];
            return entries.Length == 0 ? new StreamEntry { NeedsPosition = true } : entries[0] with
            {
                Identifier = "Nearest station",
                Generator = null,
                NeedsPosition = true,
                LatitudeDegrees = entries.Average(entry => entry.LatitudeDegrees),
                LongitudeDegrees = 180 * double.Atan2Pi(
                    entries.Sum(entry => double.SinPi(entry.LongitudeDegrees / 180)),
                    entries.Sum(entry => double.CosPi(entry.LongitudeDegrees / 180))),
            };
        }
    }

    internal override async Task ServeAsync(Rover rover, byte[] head, CancellationToken stop)
    {
        Task pause = Task.Delay(Mount.ReplyPause, time, stop);
        Task located = rover.Located.WaitAsync(PositionTimeout, time, stop);
        rover.SendHead(head);
        await located.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await pause;
        if (rover.Position is null)
        {
            rover.Finish("it sent no GGA position with a fix");
            return;
        }

        using var timer = new PeriodicTimer(Interval, time);
        Mount? current = null;
        try
        {
            long servedAt = time.GetTimestamp();
            for (; time.GetElapsedTime(servedAt) < StationTimeout; await timer.WaitForNextTickAsync(stop))
            {
                GgaPosition position = rover.Position.Value;
                if (Choose(new Location(position.LatitudeDegrees, position.LongitudeDegrees), current) is not { } best)
                {
                    continue;
                }

                servedAt = time.GetTimestamp();
                if (best != current)
                {
                    await LeaveAsync(current, rover, stop);
                    current = best;
                    best.AddRoaming(rover);
                    rover.Switched?.Invoke(best);
                }
            }

            rover.Finish("no working station is near enough");
        }
        finally
        {
            current?.Remove(rover);
        }
    }

    private static bool Works(Mount mount) => mount.IsAlive && mount.Location is not null;

    // A station that has stalled inside an epoch will not finish it.
    private async Task LeaveAsync(Mount? mount, Rover rover, CancellationToken stop)
    {
        if (mount is not null && Works(mount))
        {
            await mount.ReleaseRoamingAsync(rover)
                .WaitAsync(Liveness.MinTimeout, time, stop)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        mount?.Remove(rover);
        stop.ThrowIfCancellationRequested();
    }

    private Mount? Choose(Location rover, Mount? current)
    {
        NearestRules rules = Rules;
        double lead = current?.Location is { } site && Works(current) && rules.Candidates.Contains(current)
            ? rover.MetresTo(site) - rules.HysteresisMetres
            : double.PositiveInfinity;
        Mount? kept = double.IsFinite(lead) && lead <= rules.MaxDistanceMetres ? current : null;
        Mount? best = kept;
        foreach (Mount mount in rules.Candidates)
        {
            if (mount.Location is { } other && rover.MetresTo(other) is var metres && metres < lead && metres <= rules.MaxDistanceMetres
                && Works(mount) && (kept is null || mount.Liveness.Steady >= Probation))
            {
                best = mount;
                lead = metres;
            }
        }

        return best;
    }
}
