using System.Text.Json.Nodes;
using static System.FormattableString;
using static RealtimeMultipath.Calibration.Reports.Json;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>A <see cref="PositionCheck"/> for people and for programs: see docs/coordinates.md.</summary>
internal static class PositionText
{
    private const int NamesShown = 6;

    // Stations of one reference frame agree better than this.
    private const double AgreementMetres = 0.1;

    // A day of pseudoranges is better than this.
    private const double PseudorangeMetres = 2;

    public static string Finding(PositionCheck check)
    {
        if (check is not { DistanceMetres: { } metres, OffsetMetres: var (east, north, up) })
        {
            return check.Stated is null ? "It states no position." : "Its stated position could not be checked.";
        }

        if (check.Basis == PositionBasis.Pseudoranges)
        {
            return Invariant($"Its stated position is about {metres:0.0} m from where its pseudoranges put it.");
        }

        string reference = check.Basis == PositionBasis.Held ? "the coordinates that you gave for it" : "the solved one";
        string parts = $"{Part(east, "east", "west")}, {Part(north, "north", "south")} and {Part(up, "above", "below")}";
        return Invariant($"Its stated position is {metres:0.000} m from {reference}: {parts}.");
    }

    public static string RestsOn(PositionCheck check)
    {
        IReadOnlyList<PositionWitness> witnesses = check.Witnesses;
        if (witnesses.Count == 0)
        {
            if (check.IsGiven)
            {
                return "It is held at those coordinates, and no other station has any.";
            }

            return check.Basis == PositionBasis.Held
                ? "No neighbour with a position is tied to it. Its pseudoranges show no gross error."
                : "No neighbour with a position is tied to it, so that rests on pseudoranges alone.";
        }

        int days = witnesses.Max(witness => witness.Days);
        string names = string.Join(", ", witnesses.Take(NamesShown).Select(one => Invariant($"{one.Name} ({one.Kilometres:0.0} km)")));
        string more = witnesses.Count > NamesShown ? $" and {witnesses.Count - NamesShown} more" : "";
        string places = check.Basis == PositionBasis.GivenCoordinates ? "the coordinates that you gave for" : "the stated position of";
        string?[] sentences =
        [
            $"That rests on {days} {(days == 1 ? "day" : "days")} of phases, and on {places} {names}{more}.",
            witnesses.Max(one => one.DayScatterMetres) is { } scatter ? Invariant($"The days scatter by up to {scatter:0.000} m.") : null,
            check.DisagreementMetres is { } apart ? Invariant($"The neighbours differ by up to {apart:0.000} m.") : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    public static string Limits(PositionCheck check)
    {
        if (check.Witnesses.Count == 0)
        {
            return check.IsGiven
                ? "The data cannot tell whether those coordinates are right."
                : "Pseudoranges are good to a metre or two, and to ten on one carrier, so take no coordinates from them. A helper cannot "
                    + "tell where a base is. For centimetres, add a neighbour with official coordinates.";
        }

        string?[] sentences =
        [
            "It is only as good as the neighbours' coordinates, and is in their reference frame.",
            check.PseudorangeMisfitMetres > PseudorangeMetres
                ? Invariant($"Pseudoranges miss the solved position by {check.PseudorangeMisfitMetres:0.0} m, so distrust it.")
                : null,
            check.DisagreementMetres switch
            {
                null => "With one neighbour, the phases cannot tell which of the two is off.",
                > AgreementMetres => "They disagree, so at least one is wrong or in another frame.",
                _ => "An error that they share does not show.",
            },
            check.HasPatterns ? null : "Not every antenna's model was known, so the height may be off by a decimetre.",
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    public static JsonObject ToJson(PositionCheck check) => new()
    {
        ["basis"] = check.Basis switch
        {
            PositionBasis.Held => "held",
            PositionBasis.Pseudoranges => "pseudoranges",
            PositionBasis.Neighbours => "neighbours",
            _ => "given_coordinates",
        },
        ["stated_ecef_m"] = check.Stated is { } stated ? Vector(stated) : null,
        ["solved_ecef_m"] = Vector(check.Solved),
        ["distance_m"] = Round(check.DistanceMetres, 3),
        ["east_m"] = Round(check.OffsetMetres?.East, 3),
        ["north_m"] = Round(check.OffsetMetres?.North, 3),
        ["up_m"] = Round(check.OffsetMetres?.Up, 3),
        ["disagreement_m"] = Round(check.DisagreementMetres, 3),
        ["neighbours"] = List(check.Witnesses, witness => new JsonObject
        {
            ["name"] = witness.Name,
            ["length_km"] = Math.Round(witness.Kilometres, 3),
            ["days"] = witness.Days,
            ["day_scatter_m"] = Round(witness.DayScatterMetres, 3),
            ["solved_ecef_m"] = Vector(witness.Position),
            ["distance_m"] = Round(check.Stated?.DistanceTo(witness.Position), 3),
        }),
        ["finding"] = Finding(check),
        ["rests_on"] = RestsOn(check),
        ["limits"] = Limits(check),
    };

    private static JsonArray Vector(Ecef position) => List([position.X, position.Y, position.Z], metres => Round(metres, 4));

    private static string Part(double metres, string positive, string negative) =>
        Invariant($"{Math.Abs(metres):0.000} m {(metres < 0 ? negative : positive)}");
}
