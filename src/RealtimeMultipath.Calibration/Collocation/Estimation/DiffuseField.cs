using System.Runtime.InteropServices;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>The multipath that no reflector explains, as the coefficients of each scale's splines on each band.</summary>
internal sealed class DiffuseField(DiffuseCovariance covariance)
{
    private readonly Lattice[] _lattices = Array.ConvertAll(covariance.Scales, scale => Lattice.Of(scale.Scale));

    public DiffuseCovariance Covariance => covariance;

    /// <summary>By scale: the field itself, or the sines of its angles if there are <see cref="Cosines"/>.</summary>
    public List<Layer>[] Sines { get; } = Array.ConvertAll(covariance.Scales, _ => new List<Layer>());

    /// <summary>See <see cref="Series.ToPhasor"/>.</summary>
    public List<Layer>[] Cosines { get; } = Array.ConvertAll(covariance.Scales, _ => new List<Layer>());

    /// <summary>Lets go of the coefficients, since a fine estimate is too large to be held twice.</summary>
    public void Clear()
    {
        long bytes = sizeof(float) * Sines.Concat(Cosines).SelectMany(layers => layers).Sum(layer => (long)layer.Mm.Length);
        foreach (List<Layer> layers in Sines.Concat(Cosines))
        {
            layers.Clear();
        }

        LargeArrays.Release(bytes);
    }

    /// <param name="asymmetric">Gets the sines times each scale's asymmetry.</param>
    public void AddTo(
        ref PerBand<float> sines, ref PerBand<float> cosines, ref PerBand<float> asymmetric, in SkyPoint point, Shrinkage shrinkage)
    {
        float amplitude = MathF.Sqrt(point.Read(covariance.Power));
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            _lattices[scale].Locate(point.AzimuthDegrees, point.ElevationDegrees, out Stencil stencil);
            foreach (Layer layer in CollectionsMarshal.AsSpan(Sines[scale]))
            {
                float mm = shrinkage.OfScales[scale] * amplitude * stencil.Read(layer.Mm);
                sines[layer.Band] += mm;
                asymmetric[layer.Band] += shrinkage.ScaleAsymmetries[scale] * mm;
            }

            foreach (Layer layer in CollectionsMarshal.AsSpan(Cosines[scale]))
            {
                cosines[layer.Band] += shrinkage.OfScales[scale] * amplitude * stencil.Read(layer.Mm);
            }
        }
    }

    /// <summary>Writes each scale's sines to a place in arrays by scale and band, where there are any.</summary>
    public void ReadScales(in SkyPoint point, ReadOnlySpan<float[][]> values, int place)
    {
        float amplitude = MathF.Sqrt(point.Read(covariance.Power));
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            _lattices[scale].Locate(point.AzimuthDegrees, point.ElevationDegrees, out Stencil stencil);
            foreach (Layer layer in CollectionsMarshal.AsSpan(Sines[scale]))
            {
                if (values[scale][layer.Band] is { } ofBand)
                {
                    ofBand[place] = amplitude * stencil.Read(layer.Mm);
                }
            }
        }
    }

    /// <summary>What remains of each band's variance, in mm².</summary>
    /// <param name="unseen">The fraction of each band that no signal shows, however many data there are.</param>
    public PerBand<float> VarianceAt(in SkyPoint point, in PerBand<float> unseen)
    {
        PerBand<float> sum = default;
        float power = point.Read(covariance.Power);
        for (int scale = 0; scale < _lattices.Length; scale++)
        {
            _lattices[scale].Locate(point.AzimuthDegrees, point.ElevationDegrees, out Stencil stencil);
            foreach ((int band, _, float[] unknown, float variance) in CollectionsMarshal.AsSpan(Sines[scale]))
            {
                sum[band] += variance * power * float.Lerp(stencil.Read(unknown), 1, unseen[band]);
            }
        }

        return sum;
    }

    /// <summary>One scale's coefficients on one band.</summary>
    /// <param name="Unknown">The fraction of each one's variance that the data leave. Empty for cosines.</param>
    public readonly record struct Layer(int Band, float[] Mm, float[] Unknown, float Mm2);
}
