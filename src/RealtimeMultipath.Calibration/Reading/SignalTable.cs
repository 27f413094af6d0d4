namespace RealtimeMultipath.Calibration.Reading;

/// <summary>One signal at one epoch.</summary>
internal struct SignalValues
{
    /// <summary>Its ranks choose between the messages that carry this one signal.</summary>
    public Carrier Carrier;

    /// <summary>0 if unknown.</summary>
    public float StrengthDbHz;
}

/// <summary>One signal of one satellite, by the rows of its <see cref="StationDay"/>.</summary>
internal sealed class SignalSeries(SignalName name) : SparseRows<SignalValues>
{
    public SignalName Name => name;
}

/// <summary>Every signal of a station's day, under its own name.</summary>
/// <param name="intervalSeconds">Divides a half minute.</param>
internal sealed class SignalTable(int intervalSeconds = SignalTable.IntervalSeconds)
{
    /// <summary>Faster data are usually thinned to this, which bounds time and memory. Their flags all count.</summary>
    public const int IntervalSeconds = 15;

    private readonly OrderedDictionary<SignalName, SignalSeries>?[] _series =
        new OrderedDictionary<SignalName, SignalSeries>?[Satellite.IndexCount];

    public int KeptEverySeconds => intervalSeconds;

    public IEnumerable<SignalSeries> Of(Satellite satellite) => _series[satellite.Index]?.Values.AsEnumerable() ?? [];

    public SignalSeries Of(Satellite satellite, SignalName name)
    {
        _series[satellite.Index] ??= [];
        OrderedDictionary<SignalName, SignalSeries> ofSatellite = _series[satellite.Index]!;
        if (!ofSatellite.TryGetValue(name, out SignalSeries? series))
        {
            series = new SignalSeries(name);
            ofSatellite[name] = series;
        }

        return series;
    }
}
