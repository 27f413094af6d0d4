using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>
/// An undifferenced residual, free of ambiguities. It still holds a term for its satellite and epoch that is the same at
/// all stations of one level, so only differences between such stations mean anything.
/// </summary>
internal struct Sample
{
    public float FirstMm;
    public float SecondMm;
    public float AzimuthDegrees;
    public float ElevationDegrees;
    public short Epoch;
    public Satellite Satellite;

    /// <summary>Equal at stations that any ambiguities connect for this satellite and epoch.</summary>
    public short Level;

    /// <summary>Equal at stations that integer ambiguities connect.</summary>
    public short FixedLevel;

    public readonly LookAngle Look => new(AzimuthDegrees, ElevationDegrees);
}

/// <summary>See <see cref="Residuals.ThirdCarriers"/>. Like <see cref="Sample"/>, it is stored as it lies in memory.</summary>
internal readonly record struct ThirdSample(float Mm, float AzimuthDegrees, float ElevationDegrees, Satellite Satellite, Band Band);

/// <param name="Position">Of the antenna's reference point, as solved.</param>
/// <param name="Stated">The same as the station's files state it.</param>
/// <param name="HasPattern">The antenna's pattern was known, and is taken out.</param>
internal sealed record StationFacts(string Name, Ecef Position, Ecef? Stated, string? Antenna, bool HasPattern);

/// <param name="samples">Ordered by epoch and then by satellite.</param>
internal sealed class SolvedStation(StationFacts facts, Sample[] samples, ThirdSample[] thirdSamples)
{
    private readonly Lazy<int[]?[]> _places = new(() => PlacesOf(samples));

    public StationFacts Facts => facts;

    public string Name => facts.Name;

    public Sample[] Samples => samples;

    public ThirdSample[] ThirdSamples => thirdSamples;

    /// <returns>The place in <see cref="Samples"/>, or −1.</returns>
    public int Find(Satellite satellite, int epoch) => (_places.Value[satellite.Index]?[epoch] ?? 0) - 1;

    /// <summary>The samples of each system at each epoch.</summary>
    public IEnumerable<ArraySegment<Sample>> Epochs()
    {
        for (int start = 0, end = 1; start < samples.Length; end++)
        {
            if (end == samples.Length
                || samples[end].Epoch != samples[start].Epoch
                || samples[end].Satellite.System != samples[start].Satellite.System)
            {
                yield return new ArraySegment<Sample>(samples, start, end - start);
                start = end;
            }
        }
    }

    /// <summary>Another station's sample minus this station's of the same satellite and epoch; null if nothing connects them.</summary>
    public (double FirstMm, double SecondMm)? DifferenceTo(in Sample sample, bool mustBeFixed) =>
        Find(sample.Satellite, sample.Epoch) is >= 0 and int at
        && (mustBeFixed ? samples[at].FixedLevel == sample.FixedLevel : samples[at].Level == sample.Level)
            ? (sample.FirstMm - samples[at].FirstMm, sample.SecondMm - samples[at].SecondMm)
            : null;

    private static int[]?[] PlacesOf(Sample[] samples)
    {
        int[]?[] places = new int[Satellite.IndexCount][];
        for (int i = 0; i < samples.Length; i++)
        {
            (places[samples[i].Satellite.Index] ??= new int[Day.Epochs])[samples[i].Epoch] = i + 1;
        }

        return places;
    }
}

/// <summary>A network's residuals of one day, on one ambiguity level. All later stages work from this alone.</summary>
internal sealed record SolvedDay(DateOnly Date, SolvedStation[] Stations, BaselineSummary[] Baselines)
{
    public SolvedStation? this[string name] => Array.Find(Stations, station => station.Name == name);
}
