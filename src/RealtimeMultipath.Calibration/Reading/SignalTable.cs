namespace RealtimeMultipath.Calibration.Reading;

/// <param name="Attribute">The last letter of its RINEX 3 code.</param>
internal readonly record struct SignalName(GnssSystem System, Band Band, char Attribute)
{
    /// <summary>As in 2W.</summary>
    public string Code
    {
        get
        {
            SignalName name = this;
            return $"{"125678".First(digit => Bands.FromRinexDigit(name.System, digit) == name.Band)}{Attribute}";
        }
    }

    public int Rank => SignalChoice.RankOf(Band, Attribute);

    public override string ToString() => $"{System.Name()} {Code}";
}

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
internal sealed class SignalTable
{
    /// <summary>Faster data are thinned to this, which bounds time and memory. Their flags all count.</summary>
    public const int IntervalSeconds = 15;

    private readonly List<SignalSeries>?[] _series = new List<SignalSeries>?[Satellite.IndexCount];

    public IReadOnlyList<SignalSeries> Of(Satellite satellite) => _series[satellite.Index] ?? [];

    public SignalSeries Of(Satellite satellite, SignalName name)
    {
        List<SignalSeries> known = _series[satellite.Index] ??= [];
        foreach (SignalSeries series in known)
        {
            if (series.Name == name)
            {
                return series;
            }
        }

        known.Add(new SignalSeries(name));
        return known[^1];
    }
}
