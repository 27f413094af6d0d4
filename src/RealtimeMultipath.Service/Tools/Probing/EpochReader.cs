using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Probing;

/// <summary>One epoch of a stream, as a rover got it.</summary>
/// <param name="Key">Hundredths of a second within the GPS hour, which is all that RTCM 2 tells.</param>
/// <param name="ArrivedAt">The timestamp of its last byte.</param>
internal sealed record ReceivedEpoch(int Key, long ArrivedAt)
{
    public Dictionary<ProbedSignal, double> PhaseMetres { get; } = [];

    public Dictionary<ProbedSignal, double> CodeMetres { get; } = [];
}

internal readonly record struct ProbedSignal(Satellite Satellite, Band Band, int Rank);

/// <summary>Turns a stream's reads into epochs.</summary>
internal sealed class EpochReader : IMessageHandler
{
    private const long KeyTicks = TimeSpan.TicksPerSecond / 100;

    private readonly RtcmRewriter _framer;
    private readonly EpochTracker _tracker = new();
    private readonly PhaseIndex _index = new();
    private readonly SignalDecoder _decoder = new();
    private readonly Action<ReceivedEpoch> _completed;
    private GpsTime _time;
    private ReceivedEpoch? _open;
    private long _readAt;

    public EpochReader(GpsTime clock, Action<ReceivedEpoch> completed)
    {
        _framer = new RtcmRewriter(this);
        _time = clock;
        _completed = completed;
    }

    public long DamagedFrames => _framer.DamagedFrames;

    public void Push(byte[] data, long readAt)
    {
        _readAt = readAt;
        _framer.Push(data);
    }

    bool IMessageHandler.Handle(in Message message)
    {
        EpochStep step = _tracker.Step(message);
        if (_index.Read(message) == IndexResult.Indexed)
        {
            _time = _index.Tag.Near(_time);
            int key = (int)((_time.Ticks + (KeyTicks / 2)) % TimeSpan.TicksPerHour / KeyTicks);
            if (step.BreaksOff || (message.Format == RtcmFormat.Rtcm2 && _open?.Key != key))
            {
                Close();
            }

            _open ??= new ReceivedEpoch(key, _readAt);
            foreach (DecodedSignal signal in _decoder.Decode(message, _index))
            {
                ProbedSignal name = new(signal.Satellite, signal.Band, signal.Rank);
                if (signal.Phase is { } phase)
                {
                    _open.PhaseMetres[name] = signal.PhaseInCycles ? phase * signal.Band.WavelengthMetres() : phase;
                }

                if (signal.CodeMetres is { } codeMetres)
                {
                    _open.CodeMetres[name] = codeMetres;
                }
            }
        }

        _open = step.IsObservation && _open is not null ? _open with { ArrivedAt = _readAt } : _open;
        if (step is { IsObservation: true, MoreFollows: false })
        {
            Close();
        }

        return false;
    }

    private void Close()
    {
        if (_open is not null)
        {
            _completed(_open);
        }

        _open = null;
    }
}
