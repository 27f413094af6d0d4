namespace RealtimeMultipath.Maps;

/// <summary>A smooth quantity over the sky, on a coarse grid of square cells. NaN stands where there is no evidence.</summary>
internal sealed class SkyField
{
    private readonly float[] _values;
    private readonly int _sectors;
    private readonly int _rings;

    /// <param name="stepDegrees">Divides 90.</param>
    /// <param name="values">Numbered as the cells of <see cref="SkyGrid.Regular"/>.</param>
    public SkyField(int stepDegrees, float[] values)
    {
        StepDegrees = stepDegrees;
        _sectors = 360 / stepDegrees;
        _rings = 90 / stepDegrees;
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _sectors * _rings);
        _values = values;
    }

    public int StepDegrees { get; }

    public ReadOnlySpan<float> Values => _values;

    /// <summary>Interpolated between those of the four nearest cells that have evidence. NaN if none has.</summary>
    public float At(LookAngle look)
    {
        double x = (look.AzimuthDegrees / StepDegrees) - 0.5;
        double y = Math.Clamp((look.ElevationDegrees / StepDegrees) - 0.5, 0, _rings - 1);
        int left = (int)Math.Floor(x);
        int lower = (int)y;
        double sum = 0;
        double weights = 0;
        for (int corner = 0; corner < 4; corner++)
        {
            int sector = left + (corner & 1);
            int ring = lower + (corner >> 1);
            float value = _values[(Math.Min(ring, _rings - 1) * _sectors) + ((sector + _sectors) % _sectors)];
            if (!float.IsNaN(value))
            {
                double weight = (1 - Math.Abs(x - sector)) * (1 - Math.Abs(y - ring));
                sum += weight * value;
                weights += weight;
            }
        }

        return weights > 0 ? (float)(sum / weights) : float.NaN;
    }
}
