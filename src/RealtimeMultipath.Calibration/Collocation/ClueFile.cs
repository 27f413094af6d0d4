using System.Runtime.InteropServices;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>Holds all stations' clues on disk, and gives them back a day of one station and channel at a time.</summary>
internal sealed class ClueFile(string folder) : IDisposable
{
    private readonly FileStream _file = new(
        Path.Combine(folder, $".clues.{Environment.ProcessId}.tmp"),
        new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.ReadWrite,
            BufferSize = 0,
            Options = FileOptions.DeleteOnClose,
        });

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

    /// <summary>Once all are added. In order of date; each day is valid until the next.</summary>
    public IEnumerable<ArraySegment<Clue>> Read(string station, Channel channel)
    {
        Clue[] buffer = [];
        foreach ((_, _, long offset, int count) in _runs.Where(run => run.Station == station && run.Channel == channel))
        {
            buffer = buffer.Length >= count ? buffer : new Clue[count];
            lock (_gate)
            {
                _file.Position = offset;
                _file.ReadExactly(MemoryMarshal.AsBytes(buffer.AsSpan(0, count)));
            }

            yield return new ArraySegment<Clue>(buffer, 0, count);
        }
    }

    public void Dispose() => _file.Dispose();
}
