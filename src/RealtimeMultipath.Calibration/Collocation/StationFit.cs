namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>One station through the rounds of a calibration: it gathers clues day by day, and then fits its reflectors anew.</summary>
/// <param name="patternLeaks">Antenna patterns are unknown, so nothing as broad as one may enter the map.</param>
internal sealed class StationFit(StationSurvey station, bool isOwner, bool patternLeaks)
{
    // Beyond both, a clue is a wrong ambiguity or a slip.
    private const double OutlierSigmas = 6;
    private const double OutlierMm = 60;

    private readonly Dictionary<Channel, float[]> _trends = [];
    private SectorSums[]?[] _sums = new SectorSums[Channel.All.Length][];
    private ClueScatter _scatter = new();
    private ClueScatter _nextScatter = new();

    public StationSurvey Station => station;

    public bool PatternLeaks => patternLeaks;

    public DayScreen Days { get; } = new(station.Days);

    public RoofModel Model { get; private set; } = new();

    public IEnumerable<Channel> Channels => Channel.All.Where(channel => _sums[channel.Index] is not null);

    /// <summary>What is taken out of a channel's clues as no multipath; null if nothing.</summary>
    public float[]? TrendOf(Channel channel) => _trends.GetValueOrDefault(channel);

    public void Restart() => (Model, _scatter) = (new RoofModel(), new ClueScatter());

    public void StartRound()
    {
        (_sums, _nextScatter) = (new SectorSums[Channel.All.Length][], new ClueScatter());
        Days.Forget();
    }

    /// <param name="file">Also receives the clues that know no ionosphere.</param>
    public void Gather(DateOnly date, Separation separation, ClueFile? file)
    {
        double[] factors = _scatter.FactorsOf(date);
        List<Clue>[] kept = Array.ConvertAll(Channel.All, _ => new List<Clue>());
        separation.Visit(station.Name, isOwner, (channel, satellite, clue, predicted) =>
        {
            (double variance, double left) = (_scatter.VarianceAt(channel, clue.ElevationDegrees), clue.Mean - predicted);
            if (Math.Abs(left) > OutlierMm && left * left > OutlierSigmas * OutlierSigmas * variance * factors[channel.Index])
            {
                return;
            }

            clue = clue with { Weight = (float)(1 / variance / factors[channel.Index]), Part = Days.PartOf(date, satellite) };
            (_sums[channel.Index] ??= [new(), new(), new()])[clue.Part].Add(clue);
            _nextScatter.Add(date, channel, clue.ElevationDegrees, left, variance);
            if (channel.Kind == ChannelKind.IonosphereFree)
            {
                Days.Add(date, clue, predicted, 1 / variance);
            }

            if (file is not null && channel.Kind != ChannelKind.GeometryFree)
            {
                kept[channel.Index].Add(clue);
            }
        });
        foreach (Channel channel in Channel.All.Where(channel => kept[channel.Index].Count > 0))
        {
            file!.Add(station.Name, channel, kept[channel.Index]);
        }
    }

    public void EndRound()
    {
        _scatter = _nextScatter;
        foreach (Channel channel in Channels.Where(channel => patternLeaks || channel.Kind == ChannelKind.GeometryFree))
        {
            _trends[channel] = SectorSums.Total(_sums[channel.Index]!).Less(Model.Of(channel)).Trend();
        }

        Model = FitTo(Clue.Parts);
    }

    /// <summary>The reflectors in the first parts of the latest round's clues.</summary>
    public RoofModel FitTo(int parts) => ReflectorFit.Run([.. Channels.Select(channel =>
    {
        SectorSums[] sums = _sums[channel.Index]![..parts];
        SectorSums total = SectorSums.Total(sums).Less(TrendOf(channel) ?? new float[Sectors.Cells]);
        return new ChannelData(channel, total, channel.Kind == ChannelKind.IonosphereFree
            ? NoiseSpectrum.Between(channel, sums[^1], SectorSums.Total(sums[..^1]))
            : NoiseSpectrum.Within(channel, total.Less(Model.Of(channel))));
    })]);

    /// <summary>From 1 among the clues to 0 far from any, so that a model is not carried into sky that nothing crossed.</summary>
    public float[] Reach()
    {
        const int Steps = 8;
        float[] weights = SectorSums.Total(Channels.SelectMany(channel => _sums[channel.Index]!)).Weights;
        float Near(int cell) => Enumerable.Range(-Steps, (2 * Steps) + 1)
            .Where(offset => (cell % Sectors.Steps) + offset is >= 0 and < Sectors.Steps && weights[cell + offset] > 0)
            .Sum(offset => 1 - (Math.Abs(offset) / (Steps + 1f)));
        return [.. Enumerable.Range(0, Sectors.Cells).Select(cell => Math.Min(1, Near(cell) / 2))];
    }
}
