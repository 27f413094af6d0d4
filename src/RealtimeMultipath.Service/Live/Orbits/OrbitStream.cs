using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Service.Live.Orbits;

/// <summary>Feeds a stream's ephemerides into the store, and drops the rest.</summary>
internal sealed class OrbitStream(OrbitStore store, TimeProvider time) : IStreamSink
{
    /// <summary>An ephemeris mount may say nothing for minutes.</summary>
    public static readonly TimeSpan NoDataTimeout = TimeSpan.FromMinutes(5);

    private readonly Corrector _reader = new(store, null, new CorrectorOptions { IsOrbitSource = true });

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        _reader.Push(data.Span, GpsTime.FromUtc(time.GetUtcNow()));
        return default;
    }

    public ValueTask DisconnectedAsync()
    {
        _reader.Flush();
        return default;
    }
}
