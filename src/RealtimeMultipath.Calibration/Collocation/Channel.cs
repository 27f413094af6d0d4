using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

internal enum ChannelKind
{
    IonosphereFree,
    GeometryFree,
    ThirdCarrier,
}

/// <summary>A combination of bands in which their multipath is observed.</summary>
internal sealed class Channel
{
    private static readonly GnssSystem[] Systems = [GnssSystem.Gps, GnssSystem.Glonass, GnssSystem.Galileo, GnssSystem.BeiDou];

    private Channel(GnssSystem system, ChannelKind kind, string name, params (Band Band, double Share)[] terms) =>
        (System, Kind, Name, Terms) = (system, kind, $"{system.Name()} {name}", terms);

    public static Channel[] All { get; } = [.. Systems.SelectMany(ChannelsOf).Select((channel, index) => channel.Numbered(index))];

    private static Channel[][] BySystem { get; } = Array.ConvertAll(
        Enum.GetValues<GnssSystem>(),
        system => Array.FindAll(All, channel => Bands.PairOf(channel.System) == Bands.PairOf(system)));

    public int Index { get; private set; }

    public GnssSystem System { get; }

    public ChannelKind Kind { get; }

    public string Name { get; }

    /// <summary>A third carrier comes last.</summary>
    public (Band Band, double Share)[] Terms { get; }

    /// <summary>A system's ionosphere-free and geometry-free channels, and then its third carriers. QZSS counts as GPS.</summary>
    public static Channel[] Of(GnssSystem system) => BySystem[(int)system];

    public static Channel OfThird(GnssSystem system, Band band) =>
        Array.Find(Of(system), channel => channel.Kind == ChannelKind.ThirdCarrier && channel.Terms[2].Band == band)!;

    public double Of(double first, double second) => (Terms[0].Share * first) + (Terms[1].Share * second);

    private static IEnumerable<Channel> ChannelsOf(GnssSystem system)
    {
        (Band first, Band second) = Bands.PairOf(system)!.Value;
        yield return new Channel(system, ChannelKind.IonosphereFree, "L0", Combination.IonosphereFreeTerms(first, second));
        yield return new Channel(system, ChannelKind.GeometryFree, "LI", (first, 1), (second, -1));
        foreach (Band third in "125678".Select(digit => Bands.FromRinexDigit(system, digit)).OfType<Band>().Except([first, second]))
        {
            (double a, double b) = ThirdCarriers.SharesOf(first, second, third);
            yield return new Channel(system, ChannelKind.ThirdCarrier, $"{third}", (first, -a), (second, -b), (third, 1));
        }
    }

    private Channel Numbered(int index)
    {
        Index = index;
        return this;
    }
}
