using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>The columns of a RINEX file that belong to one signal. A missing one is −1.</summary>
/// <param name="Strength">That of another signal on the same carrier, if it has none of its own.</param>
/// <param name="All">Its own code, phase, Doppler and strength.</param>
internal sealed record RinexColumns(SignalName Name, int Code, int Phase, int Strength, int[] All)
{
    public static RinexColumns[] Of(GnssSystem system, ObservationType[] types)
    {
        int FirstOf(IEnumerable<int> columns, Func<ObservationType, bool> isWanted) =>
            columns.FirstOrDefault(column => isWanted(types[column]), -1);

        int[] known = [.. Enumerable.Range(0, types.Length).Where(column => IsKnown(types[column]))];
        return
        [
            .. from column in known
               let attribute = RinexAttributes.ForName(system, types[column].Code, types)
               group column by new SignalName(system, types[column].Band!.Value, attribute) into own
               let strength = FirstOf(own.Concat(known), type => type.Code[0] == 'S' && type.Band == own.Key.Band)
               select new RinexColumns(own.Key, FirstOf(own, type => type.IsRange), FirstOf(own, type => type.IsPhase), strength, [.. own]),
        ];
    }

    private static bool IsKnown(ObservationType type) => type is { Band: not null, Code: ['C' or 'P' or 'L' or 'D' or 'S', ..] };
}
