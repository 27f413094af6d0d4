using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Benchmarks;

/// <summary>A real MSM stream from the test data, cut into epochs.</summary>
internal sealed class Capture : IMessageHandler
{
    private readonly List<int> _ends = [];

    public static byte[][] Epochs(string name)
    {
        byte[] stream = File.ReadAllBytes(Path.Combine(DataFolder(), "rtcm3", name));
        Capture capture = new();
        new RtcmRewriter(capture).Push(stream);
        return [.. capture._ends.Prepend(0).Zip(capture._ends, (start, end) => stream[start..end])];
    }

    public bool Handle(in Message message)
    {
        if (MsmLayout.IsMsm(message.Type) && !Bits.IsSet(message.Data, MsmLayout.MoreFollowsOffset))
        {
            _ends.Add((int)message.End);
        }

        return false;
    }

    private static string DataFolder()
    {
        string? folder = Environment.GetEnvironmentVariable("RTMULTIPATH_DATA");
        for (DirectoryInfo? above = new(AppContext.BaseDirectory); !Directory.Exists(folder) && above is not null; above = above.Parent)
        {
            folder = Path.Combine(above.FullName, "shared", "data");
        }

        return Directory.Exists(folder)
            ? folder
            : throw new DirectoryNotFoundException("Point RTMULTIPATH_DATA at the test data; see docs/testing.md.");
    }
}
