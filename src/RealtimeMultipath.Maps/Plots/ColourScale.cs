namespace RealtimeMultipath.Maps.Plots;

/// <summary>Blue through white to red if it spans zero, else pale yellow to dark red. Both read well for the colour-blind.</summary>
public sealed record ColourScale(double Low, double High, string Unit)
{
    internal const int Steps = 41;

    private static readonly int[] Diverging = [0x1A4F9C, 0x6BAED6, 0xFFFFFF, 0xF48A5F, 0xA3142A];
    private static readonly int[] Rising = [0xFFF8D6, 0xFDC463, 0xEE6A35, 0xB5172F, 0x54001F];

    /// <summary>Around zero, out to the first round number that holds <paramref name="millimetres"/>.</summary>
    internal static ColourScale Symmetric(double millimetres)
    {
        double limit = ((double[])[1, 2, 3, 5, 10, 15, 20, 30, 50, 70, 100]).FirstOrDefault(round => round >= millimetres, 200);
        return new ColourScale(-limit, limit, "mm");
    }

    internal int StepOf(double value) => (int)Math.Round(Math.Clamp((value - Low) / (High - Low), 0, 1) * (Steps - 1));

    /// <returns>Red, green and blue.</returns>
    internal byte[] ColourOf(int step)
    {
        int[] stops = Low < 0 ? Diverging : Rising;
        double place = step * (stops.Length - 1.0) / (Steps - 1);
        int below = stops[(int)place];
        int above = stops[(int)Math.Ceiling(place)];
        return Array.ConvertAll(
            [16, 8, 0],
            shift => (byte)Math.Round(double.Lerp((below >> shift) & 255, (above >> shift) & 255, place % 1)));
    }
}
