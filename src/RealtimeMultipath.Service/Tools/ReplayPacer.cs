using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Tools;

/// <summary>Cuts a recording where its time advances, so that each block can be sent when it is due.</summary>
internal sealed class ReplayPacer : IMessageHandler
{
    // Longer gaps are skipped, and steps back ignored: listeners would give up, and real tags do jump.
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan DefaultPause = TimeSpan.FromSeconds(1);

    // Streams without observations have no clock. They get this many messages a second.
    private const int UntimedMessages = 100;

    private readonly PhaseIndex _index = new();
    private readonly Queue<(long Place, TimeSpan Pause)> _cuts = new();
    private TimeTag? _lead;
    private int _untimed;
    private long _previousEnd;

    /// <returns>Blocks, each with the pause that comes before it. Together they are the recording, byte for byte.</returns>
    public IEnumerable<(TimeSpan Pause, byte[] Data)> Split(IEnumerable<ReadOnlyMemory<byte>> blocks)
    {
        var framer = new RtcmRewriter(this);
        long sent = 0;
        TimeSpan pause = default;
        List<byte> waiting = [];
        foreach (ReadOnlyMemory<byte>? block in blocks.Select(block => (ReadOnlyMemory<byte>?)block).Append(null))
        {
            waiting.AddRange((block is { } data ? framer.Push(data.Span) : framer.Flush()).Original);
            int at = 0;
            while (_cuts.TryDequeue(out (long Place, TimeSpan Pause) cut))
            {
                int end = (int)Math.Clamp(cut.Place - sent, at, waiting.Count);
                yield return (pause, [.. waiting[at..end]]);
                at = end;
                pause = cut.Pause;
            }

            yield return (pause, [.. waiting[at..]]);
            sent = sent + waiting.Count;
            pause = default;
            waiting.Clear();
        }
    }

    bool IMessageHandler.Handle(in Message message)
    {
        TimeTag? tag = null;
        if (_index.Read(message) == IndexResult.Indexed)
        {
            tag = _index.Tag;
        }
        else if (message.KnownType is 1 or 9)
        {
            // RTCM 2's code corrections hold no phases, but their Z-count tells the time within the hour.
            tag = new TimeTag(GnssSystem.Gps, message.ZCount, TimeTag.Hour);
        }

        // One system sets the pace, since others may be seconds or days off. Another takes over if it falls silent.
        TimeSpan pause = default;
        if (tag is { } now && (_lead is not { } lead || (now.System == lead.System && now.Period == lead.Period)))
        {
            long period = now.Period.Ticks;
            TimeSpan step = new((now.Offset.Ticks - (_lead ?? now).Offset.Ticks + period + (period / 2)) % period - (period / 2));
            pause = step.Duration() > LongestPause ? DefaultPause : step;
            _lead = pause < TimeSpan.Zero ? _lead : now;
            _untimed = 0;
        }
        else if (++_untimed == UntimedMessages)
        {
            pause = DefaultPause;
            _lead = null;
            _untimed = 0;
        }

        if (pause > TimeSpan.Zero)
        {
            _cuts.Enqueue((_previousEnd, pause));
        }

        _previousEnd = message.End;
        return false;
    }
}
