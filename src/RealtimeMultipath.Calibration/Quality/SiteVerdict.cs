using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.SignalStrength;
using static System.FormattableString;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>Whether a site is worth calibrating, and where its trouble lies.</summary>
/// <param name="Directions">Those with multipath, the worst first.</param>
/// <param name="IsProvisional">Orbits, signal strength or hours are lacking, as the text says.</param>
public sealed record SiteVerdict(StationClass Class, string Text, IReadOnlyList<string> Directions, bool IsProvisional)
{
    // 1.7 mm on L1, which is about a phase's noise at these elevations.
    private const double RippleLimitDb = 0.5;

    // Twice what open sites show between 10° and 50°.
    private const double CodeLimitMetres = 0.8;

    // 2.5 mm on L1, which makes about 8 mm in the ionosphere-free phase.
    private const double SevereExcess = 1.45;
    private const int SevereSectors = 3;
    private const double BlockedBelow = 0.7;
    private const double MinHours = 10;

    // Toward the pole only a few satellites graze the horizon, and they say little.
    private const double MinSectorFraction = 0.02;
    private const int MinSamples = 100;

    // Without orbits the whole sky counts as one, in which the clean directions dilute a bad one.
    private const double WholeSkyExcess = 0.8;

    /// <summary>False if the data were too poor to judge by. The class is then some, since multipath is not ruled out.</summary>
    internal bool IsJudged { get; private init; } = true;

    /// <summary>The class in a few words. It tells of signs, since only neighbours can show how much the phase suffers.</summary>
    internal string Label => IsJudged ? LabelOf(Class) : "Not judged";

    internal static SiteVerdict Of(SiteSky sky, double hours, IReadOnlyList<CommonFade> fades)
    {
        Sector[] judged = Array.FindAll(sky.Sectors, sector => sector.Figures.Expected >= MinSectorFraction * sky.Figures.Expected);
        double[] excesses = [.. judged.Select(sector => ExcessOf(sector.Figures)).OfType<double>()];
        if (ExcessOf(sky.Figures) is not { } wholeExcess || (sky.HasOrbits && excesses.Length == 0))
        {
            const string Text = "Multipath cannot be judged, and is not ruled out. That takes some hours of signal strength, or of "
                + "code and phase on two carriers.";
            return new SiteVerdict(StationClass.Some, $"{Text} {Interference(fades)}".TrimEnd(), [], IsProvisional: true)
            {
                IsJudged = false,
            };
        }

        StationClass found = sky.HasOrbits ? ClassOfSectors(excesses) : ClassOfWholeSky(wholeExcess);
        double named = found == StationClass.Severe ? SevereExcess : 1;
        Sector[] bad = [.. judged.Where(sector => ExcessOf(sector.Figures) >= named).OrderByDescending(sector => ExcessOf(sector.Figures))];
        string? doubts = Doubts(sky, hours);
        string?[] sentences =
        [
            $"{LabelOf(found)}: {AdviceOf(found)}.",
            Where(bad, judged.Length),
            bad.Length > 0 ? Figures("There", bad[0].Figures) : Figures(sky.HasOrbits ? "From 10° to 50°" : "In all", sky.Figures),
            Blockage(judged),
            Interference(fades),
            doubts,
        ];
        string text = string.Join(' ', sentences.OfType<string>());
        return new SiteVerdict(found, text, [.. bad.Select(sector => sector.Direction)], IsProvisional: doubts is not null);
    }

    /// <param name="excesses">Of each direction: 1 at the limit.</param>
    private static StationClass ClassOfSectors(double[] excesses)
    {
        if (excesses.Count(excess => excess >= SevereExcess) >= SevereSectors || excesses.Max() >= 2 * SevereExcess)
        {
            return StationClass.Severe;
        }

        return excesses.Max() >= 1 ? StationClass.Some : StationClass.Clean;
    }

    private static StationClass ClassOfWholeSky(double excess) => excess switch
    {
        >= SevereExcess => StationClass.Severe,
        >= WholeSkyExcess => StationClass.Some,
        _ => StationClass.Clean,
    };

    private static string LabelOf(StationClass found) => found switch
    {
        StationClass.Severe => "Strong signs of multipath",
        StationClass.Some => "Signs of multipath",
        _ => "Few signs of multipath",
    };

    // The signs foretell no gain: on real stations, weaker ones have gone with the larger gain.
    private static string AdviceOf(StationClass found) =>
        found == StationClass.Clean ? "only a comparison with neighbours can rule it out" : "this site is worth calibrating";

    /// <param name="bad">The worst first.</param>
    private static string? Where(Sector[] bad, int judgedSectors) => bad.Length switch
    {
        0 => null,
        1 => $"The trouble is to the {bad[0].Direction}.",
        > 4 when bad.Length >= judgedSectors - 1 => $"The trouble is all around, and worst to the {bad[0].Direction}.",
        _ => $"The trouble is to the {Listed(bad.Select(sector => sector.Direction))}, and worst to the {bad[0].Direction}.",
    };

    private static string? Blockage(Sector[] judged)
    {
        string[] blocked =
        [
            .. judged.Where(sector => sector.Figures is { Expected: >= MinSamples, Completeness: < BlockedBelow })
                .Select(sector => sector.Direction),
        ];
        return blocked.Length == 0
            ? null
            : Invariant($"To the {Listed(blocked)}, over {1 - BlockedBelow:0 %} of the signals from 10° to 50° are lost. ")
                + "No map brings those back; a higher or more open place would.";
    }

    private static string? Doubts(SiteSky sky, double hours)
    {
        List<string> doubts = [];
        if (!sky.HasOrbits)
        {
            doubts.Add("without orbits it is of the whole sky, and no direction can be named");
        }

        if (sky.Figures.SquareRippleDb.Count < MinSamples)
        {
            doubts.Add("without signal strength it rests on the code, which receivers smooth");
        }

        if (hours < MinHours)
        {
            doubts.Add(Invariant($"{hours:0.#} h of data show only a part of the sky"));
        }

        return doubts.Count == 0 ? null : $"This is provisional: {string.Join("; ", doubts)}.";
    }

    /// <returns>1 at the limit; null without enough of either measure.</returns>
    private static double? ExcessOf(TrackingStats figures) => ((double?[])
    [
        figures.SquareRippleDb.Count >= MinSamples ? figures.SquareRippleDb.Root / RippleLimitDb : null,
        figures.SquareMetres.Count >= MinSamples ? figures.SquareMetres.Root / CodeLimitMetres : null,
    ]).Max();

    private static string? Interference(IReadOnlyList<CommonFade> fades)
    {
        if (fades.Count == 0)
        {
            return null;
        }

        string bands = Listed(fades.SelectMany(fade => fade.Bands).Distinct().Order().Select(band => $"{band}"));
        string times = fades.Count == 1 ? "once" : $"{fades.Count} times";
        double minutes = fades.Sum(fade => fade.FadedSeconds) / 60.0;
        double depthDb = fades.Max(fade => fade.DepthDb);
        return Invariant($"All satellites faded together {times} on {bands}, by up to {depthDb:0} dB and for {minutes:0.#} min in all. ")
            + $"That is not multipath, and no map helps: look for {CommonFade.Causes}.";
    }

    private static string Figures(string where, TrackingStats figures)
    {
        string?[] facts =
        [
            figures.SquareRippleDb.Root is { } ripple ? Invariant($"the signal strength ripples by {ripple:0.0} dB") : null,
            figures.SquareMetres.Root is { } metres ? Invariant($"the code multipath is {metres:0.00} m") : null,
        ];
        return $"{where}, {Listed(facts.OfType<string>())}.";
    }

    private static string Listed(IEnumerable<string> items) =>
        items.ToArray() is [_, _, ..] all ? $"{string.Join(", ", all[..^1])} and {all[^1]}" : string.Concat(items);
}
