using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Benchmarks;

/// <summary>A real stream from the test data, cut into epochs.</summary>
internal sealed class Capture : IMessageHandler
{
    private readonly EpochTracker _epochs = new();
    private readonly List<int> _ends = [];

    public static byte[][] Epochs(string name)
    {
        byte[] stream = File.ReadAllBytes(TestData.PathOf(name));
        Capture capture = new();
        new RtcmRewriter(capture).Push(stream);
        return [.. capture._ends.Prepend(0).Zip(capture._ends, (start, end) => stream[start..end])];
    }

    public bool Handle(in Message message)
    {
        if (_epochs.Step(message) is { IsObservation: true, MoreFollows: false })
        {
            _ends.Add((int)message.End);
        }

        return false;
    }
}
