using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>The epochs that a station's day should have, from its first to its last.</summary>
internal sealed class Timeline
{
    public Timeline(StationDay day)
    {
        // A day that is only partly faster is taken at half minutes, so that its slow part does not pass for outages.
        (int Second, int Row)[] all = [.. day.Epochs], halves = Array.FindAll(all, epoch => epoch.Second % Day.IntervalSeconds == 0);
        (int Second, int Row)[] present = all.Length >= 1.95 * halves.Length ? all : halves;
        int[] steps = [.. present.Zip(present.Skip(1), (one, next) => next.Second - one.Second).Order()];
        IntervalSeconds = steps[steps.Length / 2];
        List<int> seconds = [], rows = [];
        foreach ((int second, int row) in present)
        {
            int before = seconds.Count;
            while (seconds.Count > 0 && seconds[^1] + (2 * IntervalSeconds) <= second)
            {
                seconds.Add(seconds[^1] + IntervalSeconds);
                rows.Add(-1);
            }

            Outages += seconds.Count > before ? 1 : 0;
            seconds.Add(second);
            rows.Add(row);
        }

        Seconds = [.. seconds];
        Rows = [.. rows];
        Present = present.Length;
    }

    /// <summary>Of the epochs that are used.</summary>
    public int IntervalSeconds { get; }

    /// <summary>Of the day.</summary>
    public int[] Seconds { get; }

    /// <summary>Negative where the epoch is missing.</summary>
    public int[] Rows { get; }

    public int Count => Seconds.Length;

    public int Present { get; }

    /// <summary>How often epochs are missing altogether.</summary>
    public int Outages { get; }
}
