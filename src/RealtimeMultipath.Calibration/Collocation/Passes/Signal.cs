using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Passes;

internal enum SignalKind : byte
{
    /// <summary>One carrier, over a short baseline.</summary>
    Carrier,
    IonosphereFree,

    /// <summary>The mean of a pair. It holds the ionosphere, and its other noise is independent of the ionosphere-free phase's.</summary>
    CarrierMean,

    /// <summary>A further carrier less what the pair predicts for it, at the station alone.</summary>
    ThirdCarrier,
}

/// <summary>A combination of one system's carriers in which their multipath is observed.</summary>
/// <param name="Band">Of a carrier, or of a third one.</param>
internal readonly record struct Signal(SignalKind Kind, GnssSystem System, Band Band, CarrierPair Pair)
{
    public string Name => Kind switch
    {
        SignalKind.IonosphereFree => $"{System.Name()} L0",
        SignalKind.CarrierMean => $"{System.Name()} mean",
        _ => $"{System.Name()} {Band}",
    };

    public (Band Band, float Factor)[] Terms => Kind switch
    {
        SignalKind.Carrier => [(Band, 1)],
        SignalKind.IonosphereFree when Pair.IonosphereFree is var (_, a, b) => [(Pair.First, (float)a), (Pair.Second, (float)b)],
        SignalKind.ThirdCarrier when Pair.FactorsOf(Band) is var (a, b) => [(Pair.First, (float)-a), (Pair.Second, (float)-b), (Band, 1)],
        _ => [(Pair.First, 0.5f), (Pair.Second, 0.5f)],
    };

    public bool HoldsIonosphere => Kind == SignalKind.CarrierMean;

    /// <summary>Against neighbours, and not of the station alone.</summary>
    public bool IsDifference => Kind != SignalKind.ThirdCarrier;

    /// <summary>Its variance over L1's, since a reflection shifts all bands by a like fraction of a cycle.</summary>
    public double VarianceOverL1 => Terms.Sum(term => Math.Pow(term.Factor * term.Band.WavelengthOverL1(), 2));

    public bool Has(Band band) => (Kind != SignalKind.Carrier && (band == Pair.First || band == Pair.Second))
        || (Kind is SignalKind.Carrier or SignalKind.ThirdCarrier && band == Band);

    /// <summary>QZSS counts as GPS, whose signals it sends.</summary>
    public static Signal Of(SignalKind kind, GnssSystem system, Band band = default, CarrierPair pair = default) =>
        new(kind, system == GnssSystem.Qzss ? GnssSystem.Gps : system, band, pair);

    /// <summary>The groups of bands that some signal combines. Each is estimated by itself.</summary>
    public static Band[][] LinkedBands(IEnumerable<Signal> signals)
    {
        List<Band[]> groups = [];
        foreach (Band[] bands in signals.Distinct().Select(signal => Array.ConvertAll(signal.Terms, term => term.Band)))
        {
            List<Band[]> touched = groups.FindAll(group => group.Intersect(bands).Any());
            groups = [.. groups.Except(touched), [.. touched.SelectMany(group => group).Union(bands).Order()]];
        }

        return [.. groups.OrderBy(group => group[0])];
    }
}
