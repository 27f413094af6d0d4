using System.Buffers;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Service.Unattended.Recordings;

/// <summary>Cuts one station's raw stream into files. A file is never reopened, so damage can only be at its end.</summary>
internal sealed class StationRecorder(string name, CopyQueue queue, OpenFiles files)
{
    // A longer step needs a new name to date it: RTCM 2 tells only the time within the hour.
    private static readonly TimeSpan LongestStep = TimeSpan.FromMinutes(10);

    private readonly SortedDictionary<int, (RtcmFormat Format, byte[] Data)> _descriptions = [];
    private readonly HashSet<int> _unwritten = [];
    private FrameWriter _frames = new();
    private (string Path, DataFolder Data, CopyKind Kind)? _file;
    private GpsTime _latest;

    public CopyQueue Queue => queue;

    /// <summary>Writes what has been collected.</summary>
    /// <param name="data">Null to drop it.</param>
    /// <param name="pending">Scratch space.</param>
    /// <param name="recorded">Hears the time of all that is written.</param>
    public void Write(DataFolder? data, ArrayBufferWriter<byte> pending, Action<GpsTime> recorded)
    {
        pending.ResetWrittenCount();
        while (queue.HasNext)
        {
            Span<byte> content = queue.Next(out CopyKind kind, out RtcmFormat format, out GpsTime time);
            if (kind == CopyKind.Description)
            {
                Describe(new Message(format, content));
            }
            else if (data is not null)
            {
                if (_file is not { } file || file.Data != data || file.Kind != kind || time.DistanceTo(_latest) > LongestStep
                    || time.Calendar.Date > _latest.Calendar.Date)
                {
                    Flush(pending);
                    Close();
                    (_file, _frames, _latest) =
                        ((files.Open(data, new SegmentName(name, time), ".rtcm"), data, kind), new FrameWriter(), time);
                    _unwritten.UnionWith(_descriptions.Keys);
                    WriteDescriptions(pending);
                }

                Add(kind, format, content, pending);
                _latest = time > _latest ? time : _latest;
                recorded(time);
            }
        }

        Flush(pending);
    }

    public void Close()
    {
        if (_file is { } file)
        {
            files.Close(file.Path);
        }

        _file = null;
    }

    private void Describe(in Message message)
    {
        // An RTCM 2 header holds the time, so only the body can tell a change.
        if (!_descriptions.TryGetValue(message.Type, out (RtcmFormat Format, byte[] Data) known)
            || !new Message(known.Format, known.Data).Body.SequenceEqual(message.Body))
        {
            _descriptions[message.Type] = (message.Format, message.Data.ToArray());
            _unwritten.Add(message.Type);
        }
    }

    private void Add(CopyKind kind, RtcmFormat format, Span<byte> content, ArrayBufferWriter<byte> pending)
    {
        if (kind == CopyKind.Bytes)
        {
            pending.Write(content);
            return;
        }

        WriteDescriptions(pending);
        _frames.Write(new Message(format, content), pending);
    }

    private void WriteDescriptions(ArrayBufferWriter<byte> pending)
    {
        // A whole stream describes itself, and nothing may be put into it.
        if (_unwritten.Count > 0 && _file?.Kind == CopyKind.Observation)
        {
            foreach ((int type, (RtcmFormat format, byte[] data)) in _descriptions)
            {
                if (_unwritten.Remove(type))
                {
                    _frames.Write(new Message(format, data), pending);
                }
            }
        }
    }

    private void Flush(ArrayBufferWriter<byte> pending)
    {
        if (pending.WrittenCount > 0)
        {
            Appender.Append(_file!.Value.Path, pending.WrittenMemory);
            pending.ResetWrittenCount();
        }
    }
}
