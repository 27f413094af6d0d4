namespace RealtimeMultipath.Service.Configuration;

/// <summary>The descriptions of equipment that a mount adds where the base sends none: see docs/rtkbase.md.</summary>
/// <param name="Types">1008, 1033 or both.</param>
/// <param name="Antenna">Null for what the stream names, or else no antenna.</param>
internal sealed record AddedMessages(IReadOnlyList<int> Types, string? Antenna, string? Receiver)
{
    /// <summary>Tells a rover to apply no antenna model.</summary>
    public const string NullAntenna = "ADVNULLANTENNA";

    public static readonly string[] Keys = ["AddMessages", "AddedAntenna", "AddedReceiver"];

    // Rovers keep these names in fields of 32 bytes.
    private const int MaxNameChars = 31;

    /// <returns>Null if the mount adds nothing.</returns>
    public static AddedMessages? Read(Section mount)
    {
        int[] types = mount["AddMessages"].ParseAll(text => text switch
        {
            "1008" => 1008,
            "1033" => 1033,
            _ => throw new FormatException($"'{text}' cannot be added. Write 1008, 1033 or both."),
        });
        string? Name(string key, bool isSent, string needed)
        {
            if (!mount[key].Exists)
            {
                return null;
            }

            return isSent ? mount[key].Parse(ParseName) : throw mount[key].Problem($"is not sent without {needed} in AddMessages.");
        }

        string? antenna = Name("AddedAntenna", types.Length > 0, "1008 or 1033");
        string? receiver = Name("AddedReceiver", types.Contains(1033), "1033");
        return types.Length > 0 ? new AddedMessages([.. types.Distinct().Order()], antenna, receiver) : null;
    }

    private static string ParseName(string text) => text.Length <= MaxNameChars && text.All(c => c is >= ' ' and <= '~')
        ? text
        : throw new FormatException($"must be at most {MaxNameChars} characters of plain ASCII.");
}
