using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>The multipath of a station's plane reflectors on every band, over <see cref="Sectors"/>.</summary>
internal sealed class RoofModel
{
    public float[][] Millimetres { get; } = [.. Bands.All.Select(_ => new float[Sectors.Cells])];

    /// <summary>On L1. Other bands scale with the square of their wavelength.</summary>
    public float[] Variances { get; } = new float[Sectors.Cells];

    /// <summary>The deepest reflector that matters, which sets how fine a map must be.</summary>
    public double DeepestMetres { get; set; }

    public float At(in SectorPoint point, Band band) => point.Read(Millimetres[(int)band]);

    public double At(in SectorPoint point, Channel channel)
    {
        double sum = 0;
        foreach ((Band band, double share) in channel.Terms)
        {
            sum += share * At(point, band);
        }

        return sum;
    }

    public float[] Of(Channel channel)
    {
        float[] sum = new float[Sectors.Cells];
        foreach ((Band band, double share) in channel.Terms)
        {
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(Millimetres[(int)band], (float)share, sum, sum);
        }

        return sum;
    }
}
