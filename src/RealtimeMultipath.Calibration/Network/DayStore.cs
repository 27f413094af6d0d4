using System.Runtime.InteropServices;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>Keeps solved days on disk for the passes that follow, so that memory does not grow with their number.</summary>
internal sealed class DayStore(string folder) : IDisposable
{
    private readonly FileStream _file = new(
        Path.Combine(folder, $".days.{Environment.ProcessId}.tmp"),
        FileMode.Create,
        FileAccess.ReadWrite,
        FileShare.None,
        1,
        FileOptions.DeleteOnClose);
    private readonly List<(DateOnly Date, (StationFacts Facts, int Count)[] Stations, BaselineSummary[] Baselines)> _days = [];

    public void Add(SolvedDay day)
    {
        Array.ForEach(day.Stations, station => _file.Write(MemoryMarshal.AsBytes(station.Samples.AsSpan())));
        _days.Add((day.Date, [.. day.Stations.Select(station => (station.Facts, station.Samples.Length))], day.Baselines));
    }

    public IEnumerable<SolvedDay> Read()
    {
        _file.Position = 0;
        return _days.Select(day => new SolvedDay(
            day.Date,
            [.. day.Stations.Select(station => new SolvedStation(station.Facts, Next(station.Count)))],
            day.Baselines));
    }

    public void Dispose() => _file.Dispose();

    private Sample[] Next(int count)
    {
        var samples = new Sample[count];
        _file.ReadExactly(MemoryMarshal.AsBytes(samples.AsSpan()));
        return samples;
    }
}
