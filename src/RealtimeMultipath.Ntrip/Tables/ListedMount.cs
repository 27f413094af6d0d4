using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Tables;

/// <summary>A stream in another caster's sourcetable. Its text is in printable ASCII.</summary>
/// <param name="IsStation">It is neither computed for the rover's position, nor chosen by it.</param>
public sealed record ListedMount(string Mount, string Identifier, string Format, bool IsStation, bool NeedsLogin)
{
    internal static ListedMount Of(string[] record)
    {
        const int NeedsPosition = 11, Authentication = 15;
        string Field(int place) => WireText.Printable(record.ElementAtOrDefault(place) ?? "");
        return new ListedMount(
            Field(1),
            Field((int)StreamField.Identifier),
            Field((int)StreamField.Format),
            Field(NeedsPosition) != "1" && Field((int)StreamField.Solution) != "1",
            Field(Authentication) is "B" or "D");
    }
}
