using System.Globalization;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Rtcm.Filtering;

/// <summary>A choice of message types.</summary>
public sealed class MessageSet
{
    private const int TypeCount = 4096;

    private readonly bool[] _holds = new bool[TypeCount];

    public MessageSet(Func<int, bool> holds)
    {
        for (int type = 0; type < TypeCount; type++)
        {
            _holds[type] = holds(type);
            LacksObservations |= !_holds[type] && EpochTracker.IsObservation(type);
        }
    }

    internal bool LacksObservations { get; }

    /// <summary>Reads <c>1005</c> or <c>1071-1077</c>.</summary>
    /// <exception cref="FormatException">The text is neither.</exception>
    public static (int First, int Last) ParseRange(string text)
    {
        int[] ends = Array.ConvertAll(
            text.Split('-', StringSplitOptions.TrimEntries),
            part => int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int type) ? type : 0);
        return ends.Length <= 2 && ends[0] > 0 && ends[0] <= ends[^1] && ends[^1] < TypeCount
            ? (ends[0], ends[^1])
            : throw new FormatException($"'{text}' is no message type. Write one such as 1005, or a range such as \"1071-1077\".");
    }

    public bool Contains(int type) => _holds[type];
}
