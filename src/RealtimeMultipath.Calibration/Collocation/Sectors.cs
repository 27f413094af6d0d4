using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>
/// The sky as sectors of azimuth, each cut into even steps of the sine of elevation: the axis along which a level
/// reflector's error is a plain wave. A quantity over it is one array, sector after sector.
/// </summary>
internal static class Sectors
{
    public const int Count = 48;
    public const int Steps = 288;
    public const int Cells = Count * Steps;
    public const float WidthDegrees = 360f / Count;
    public const float LowestSine = 0.16f;
    public const float SineStep = (1 - LowestSine) / (Steps - 1);

    public static float SineOf(int step) => LowestSine + (step * SineStep);

    public static LookAngle LookOf(int cell) =>
        new(cell / Steps * WidthDegrees, double.RadiansToDegrees(Math.Asin(Math.Min(1, SineOf(cell % Steps)))));

    public static Span<float> Sector(this float[] values, int sector) => values.AsSpan(sector * Steps, Steps);
}

/// <summary>A direction between two sectors and two steps.</summary>
internal readonly struct SectorPoint
{
    private readonly int _left;
    private readonly int _right;
    private readonly float _across;
    private readonly float _up;

    public SectorPoint(LookAngle look)
    {
        SinElevation = float.SinPi((float)look.ElevationDegrees / 180);
        float sector = (float)look.AzimuthDegrees / Sectors.WidthDegrees;
        float step = Math.Clamp((SinElevation - Sectors.LowestSine) / Sectors.SineStep, 0, Sectors.Steps - 1.001f);
        (_left, _right) = (
            ((int)sector % Sectors.Count * Sectors.Steps) + (int)step,
            (((int)sector + 1) % Sectors.Count * Sectors.Steps) + (int)step);
        (_across, _up) = (sector - (int)sector, step - (int)step);
    }

    public float SinElevation { get; }

    public float Read(float[] values) =>
        float.Lerp(float.Lerp(values[_left], values[_left + 1], _up), float.Lerp(values[_right], values[_right + 1], _up), _across);

    /// <summary>Shares an amount between the two sectors, at the nearest step.</summary>
    public void Add(float[] sums, float amount)
    {
        int nearest = _up < 0.5f ? 0 : 1;
        sums[_left + nearest] += amount * (1 - _across);
        sums[_right + nearest] += amount * _across;
    }
}
