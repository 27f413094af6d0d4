using System.Runtime.InteropServices;

namespace RealtimeMultipath.Calibration.Collocation.Passes;

/// <summary>Takes all stations' passes day by day, and gives them back station by station, so that few are in memory at once.</summary>
internal sealed class PassFile(string folder) : IDisposable
{
    public const string Name = ".passes";

    private readonly FileStream _file = new(
        Path.Combine(folder, $"{Name}.{Environment.ProcessId}.tmp"),
        new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.ReadWrite,
            BufferSize = 1 << 16,
            Options = FileOptions.DeleteOnClose,
        });

    private readonly List<(string Station, DateOnly Date, long Offset, int Passes, int Points)> _days = [];
    private readonly Lock _gate = new();

    /// <summary>In order of date, and before any is read.</summary>
    public void Add(string station, DateOnly date, List<Pass> passes)
    {
        lock (_gate)
        {
            _days.Add((station, date, _file.Position, passes.Count, passes.Sum(pass => pass.Length)));
            FullDisk.Guard(() =>
            {
                foreach (Pass pass in passes)
                {
                    Write(pass);
                }

                _file.Flush();
            });
        }
    }

    /// <summary>The latest days that together have no more than so many points, and at least one.</summary>
    public List<Pass> Read(string station, int maxPoints)
    {
        List<Pass> passes = [];
        lock (_gate)
        {
            int total = 0;
            foreach ((_, DateOnly date, long offset, int count, int points) in _days.Where(day => day.Station == station).Reverse())
            {
                if ((total += points) > maxPoints && passes.Count > 0)
                {
                    break;
                }

                _file.Position = offset;
                passes.InsertRange(0, [.. Enumerable.Range(0, count).Select(_ => ReadPass(date))]);
            }
        }

        return passes;
    }

    public void Dispose() => FullDisk.Guard(_file.Dispose);

    private void Write(Pass pass)
    {
        Put<(Satellite, int)>([(pass.Satellite, pass.Series.Length)]);
        Put<int>(pass.Seconds);
        Put<float>(pass.Azimuths);
        Put<float>(pass.Elevations);
        foreach (Series series in pass.Series)
        {
            Put<(Signal, float)>([(series.Signal, series.WeightOfA)]);
            Put<short>(series.At);
            Put<short>(series.Arcs);
            Put<float>(series.Mm);
            Put<float>(series.Split);
            Put<byte>(series.StrengthsDbHz);
        }
    }

    private Pass ReadPass(DateOnly date)
    {
        Series ReadSeries(int _) => Take<(Signal, float)>()[0] is var (signal, weightOfA)
            ? new Series(signal, Take<short>(), Take<short>(), Take<float>(), Take<float>(), weightOfA, Take<byte>())
            : null!;
        (Satellite satellite, int count) = Take<(Satellite, int)>()[0];
        return new Pass(date, satellite, Take<int>(), Take<float>(), Take<float>(), [.. Enumerable.Range(0, count).Select(ReadSeries)]);
    }

    private void Put<T>(ReadOnlySpan<T> items) where T : struct
    {
        _file.Write(MemoryMarshal.AsBytes<int>([items.Length]));
        _file.Write(MemoryMarshal.AsBytes(items));
    }

    private T[] Take<T>() where T : struct
    {
        Span<int> count = [0];
        _file.ReadExactly(MemoryMarshal.AsBytes(count));
        var items = new T[count[0]];
        _file.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
