using System.Runtime.InteropServices;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>Holds all stations' clues on disk, and gives them back one station and channel at a time.</summary>
internal sealed class ClueFile(string folder) : IDisposable
{
    private readonly FileStream _file = new(
        Path.Combine(folder, $".clues.{Environment.ProcessId}.tmp"),
        FileMode.Create,
        FileAccess.ReadWrite,
        FileShare.None,
        0,
        FileOptions.DeleteOnClose);

    private readonly List<(string Station, Channel Channel, long Offset, int Count)> _runs = [];
    private readonly Lock _gate = new();

    public void Add(string station, Channel channel, List<Clue> clues)
    {
        lock (_gate)
        {
            _runs.Add((station, channel, _file.Position, clues.Count));
            _file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(clues)));
        }
    }

    public Clue[] Read(string station, Channel channel)
    {
        lock (_gate)
        {
            List<(string Station, Channel Channel, long Offset, int Count)> runs = _runs.FindAll(run =>
                run.Station == station && run.Channel == channel);
            var clues = new Clue[runs.Sum(run => run.Count)];
            int filled = 0;
            foreach ((_, _, long offset, int count) in runs)
            {
                _file.Position = offset;
                _file.ReadExactly(MemoryMarshal.AsBytes(clues.AsSpan(filled, count)));
                filled += count;
            }

            return clues;
        }
    }

    public void Dispose() => _file.Dispose();
}
