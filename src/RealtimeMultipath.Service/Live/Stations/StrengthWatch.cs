using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <param name="StrengthsDbhz">By band, of its strongest signal.</param>
internal sealed record StrengthRow(string Name, IReadOnlyDictionary<string, double> StrengthsDbhz);

/// <summary>The signal strengths of a station that somebody is looking at. Its thread only copies messages; the reader decodes.</summary>
internal sealed class StrengthWatch
{
    // Several epochs of the largest stream. What a faster one sends beyond that is not needed.
    private const int QueueBytes = 32 << 10;

    // As long as the corrector's own view keeps a satellite, which spans an epoch of the slowest stream.
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(31);

    private readonly Lock _reading = new();
    private readonly CopyQueue _queue = new(new CopyBudget(QueueBytes));
    private readonly PhaseIndex _index = new();
    private readonly SignalDecoder _decoder = new();
    private readonly Dictionary<(Satellite Satellite, Band Band), (GpsTime Time, float DbHz)> _latest = [];

    public DateTimeOffset AskedAt { get; set; }

    public void Take(in Message message, GpsTime time) => _queue.Add(CopyKind.Observation, message.Format, time, message.Data);

    /// <param name="now">The stream's own time.</param>
    public StrengthRow[] Read(GpsTime now)
    {
        lock (_reading)
        {
            _queue.Collect();
            while (_queue.HasNext)
            {
                Span<byte> data = _queue.Next(out _, out RtcmFormat format, out GpsTime time);
                Message message = new(format, data);
                foreach (DecodedSignal signal in _index.ReadSignals(message) ? _decoder.Decode(message, _index) : [])
                {
                    (GpsTime Time, float DbHz) known = _latest.GetValueOrDefault((signal.Satellite, signal.Band));
                    if (signal.StrengthDbHz is { } strength && (known.Time != time || strength > known.DbHz))
                    {
                        _latest[(signal.Satellite, signal.Band)] = (time, strength);
                    }
                }
            }

            return
            [
                .. _latest.Where(pair => pair.Value.Time.DistanceTo(now) <= Memory)
                    .OrderBy(pair => (pair.Key.Satellite.Index, pair.Key.Band))
                    .GroupBy(pair => pair.Key.Satellite)
                    .Select(satellite => new StrengthRow(
                        $"{satellite.Key}", satellite.ToDictionary(pair => $"{pair.Key.Band}", pair => Math.Round(pair.Value.DbHz, 1)))),
            ];
        }
    }
}
