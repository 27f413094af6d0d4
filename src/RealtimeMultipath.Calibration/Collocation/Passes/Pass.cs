using System.Numerics.Tensors;

namespace RealtimeMultipath.Calibration.Collocation.Passes;

/// <summary>Where one satellite stood over a station during one day, and what was observed there.</summary>
internal sealed record Pass(DateOnly Date, Satellite Satellite, int[] Seconds, float[] Azimuths, float[] Elevations, Series[] Series)
{
    public int Length => Seconds.Length;

    public Band[] Bands { get; } = [.. Series.SelectMany(series => series.Terms, (_, term) => term.Band).Distinct().Order()];

    /// <summary>The last of some passes that together have about so many points.</summary>
    public static Pass[] Latest(IEnumerable<Pass> passes, int points) =>
        [.. passes.Reverse().TakeWhile(pass => (points -= pass.Length) + pass.Length > 0).Reverse()];

    public LookAngle LookAt(int place) => new(Azimuths[place], Elevations[place]);

    public SkyPoint[] Points() => [.. Enumerable.Range(0, Length).Select(i => new SkyPoint(Azimuths[i], Elevations[i]))];
}

/// <summary>
/// One signal along a pass: the station's residual minus its neighbours', in millimetres. The neighbours form two sides, A and B.
/// What shows against both is the station's own, and what shows against one is a neighbour's.
/// </summary>
/// <param name="At">Each sample's place in the pass.</param>
/// <param name="Arcs">Changes where the series may jump.</param>
/// <param name="Split">The value against side A minus that against side B; empty if there is only side A.</param>
/// <param name="WeightOfA">How much side A counts in <paramref name="Mm"/>.</param>
/// <param name="StrengthsDbHz">Empty unless it is one carrier.</param>
internal sealed record Series(Signal Signal, short[] At, short[] Arcs, float[] Mm, float[] Split, float WeightOfA, byte[] StrengthsDbHz)
{
    private float[]? _left;

    public (Band Band, float Factor)[] Terms { get; } = Signal.Terms;

    public int Length => At.Length;

    /// <summary>A third carrier involves no neighbour, so it speaks for both sides.</summary>
    public bool HasBothSides => Split.Length > 0 || !Signal.IsDifference;

    /// <summary><see cref="Mm"/> less the reflectors and the trend, as far as they are fitted.</summary>
    public float[] Left => _left ??= [.. Mm];

    /// <summary>Null unless it is a carrier with large residuals: see <see cref="ToPhasor"/>.</summary>
    public float[]? Cosines { get; private set; }

    public NoiseFilter Filter { get; } = new(At.Length);

    /// <summary>Of a carrier.</summary>
    public float RadianMm => (float)(1000 * Signal.Band.WavelengthMetres() / Math.Tau);

    /// <summary>Puts back all that was taken out.</summary>
    public void Reset()
    {
        Mm.CopyTo(Left, 0);
        Cosines = null;
    }

    /// <summary>Adds a fraction of a quantity along the pass to one along the series.</summary>
    public void Gather(ReadOnlySpan<float> ofPass, float factor, Span<float> ofSeries)
    {
        if (Length == ofPass.Length)
        {
            TensorPrimitives.MultiplyAdd(ofPass, factor, ofSeries, ofSeries);
            return;
        }

        for (int i = 0; i < At.Length; i++)
        {
            ofSeries[i] += factor * ofPass[At[i]];
        }
    }

    /// <summary>The other way round.</summary>
    public void Scatter(ReadOnlySpan<float> ofSeries, float factor, Span<float> ofPass)
    {
        if (Length == ofPass.Length)
        {
            TensorPrimitives.MultiplyAdd(ofSeries, factor, ofPass, ofPass);
            return;
        }

        for (int i = 0; i < At.Length; i++)
        {
            ofPass[At[i]] += factor * ofSeries[i];
        }
    }

    /// <summary>
    /// A wrapped residual is an angle, and jumps where it passes half a cycle. Its sine and its cosine less 1 do not, so those are
    /// estimated, scaled to be the residual itself where that is small. The sine takes the place of <see cref="Left"/>.
    /// </summary>
    public void ToPhasor()
    {
        float radian = RadianMm;
        Cosines = new float[Length];
        for (int i = 0; i < Length; i++)
        {
            (float sin, float cos) = MathF.SinCos(Left[i] / radian);
            Left[i] = radian * sin;
            Cosines[i] = radian * (cos - 1);
        }
    }

    /// <summary>What to add to a sample for its value against one side alone.</summary>
    public float TowardA(int i) => Split.Length > 0 ? (1 - WeightOfA) * Split[i] : 0;

    public float TowardB(int i) => Split.Length > 0 ? -WeightOfA * Split[i] : 0;
}
