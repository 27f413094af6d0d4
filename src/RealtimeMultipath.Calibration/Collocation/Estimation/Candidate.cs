using System.Numerics;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// A peak in the spectrum of one <see cref="SearchWindow"/> on the sky, and so a place where a reflector may be. Only a fit decides
/// whether it is one. Vectors are east, north and up.
/// </summary>
/// <param name="Window">The number of the window that shows it.</param>
/// <param name="Centre">The unit vector from the antenna to the middle of that window.</param>
/// <param name="OffsetMetres">
/// From the antenna to the reflector, but only the part at right angles to <paramref name="Centre"/>. A spectrum does not show the rest.
/// </param>
/// <param name="Score">How far it stands out of that window's spectrum, in sigmas.</param>
internal sealed record Candidate(int Window, Vector3 Centre, Vector3 OffsetMetres, float Score)
{
    // The sigma of a seed's bell, which is a little wider than a window's 0.12 rad.
    private const float SeedRadians = 0.17f;

    // The bell is cut off where it has fallen to this.
    private const float MinSeedStrength = 0.1f;

    // Two peaks nearer than this are one.
    private const float SameMetres = 0.7f;

    /// <summary>
    /// A reflector to start a fit from. Its envelope, which says how strongly satellites in each cell of the sky cause the echo, is a
    /// bell around the window. Its amplitudes are zero, since the fit begins by finding them.
    /// </summary>
    /// <param name="offsetMetres">The whole offset, with its part along <see cref="Centre"/>.</param>
    public Reflector Seed(Vector3 offsetMetres)
    {
        float[] envelope = new float[SkyCells.Count];
        for (int cell = 0; cell < SkyCells.Count; cell++)
        {
            // For a small angle, the cosine less 1 is minus half the angle's square, so this is a Gaussian bell.
            float cosine = Vector3.Dot(SkyCells.CentreOf(cell).Direction, Centre);
            float strength = MathF.Exp((cosine - 1) / (SeedRadians * SeedRadians));
            envelope[cell] = strength > MinSeedStrength ? strength : 0;
        }

        return new Reflector(offsetMetres, envelope, new Complex[Bands.Count]);
    }

    /// <summary>Whether a fitted reflector would make this very peak. Several windows show one reflector.</summary>
    public bool IsPartOf(Reflector reflector)
    {
        Vector3 along = Vector3.Dot(reflector.OffsetMetres, Centre) * Centre;
        Vector3 across = reflector.OffsetMetres - along;

        // A wave does not tell an offset from its opposite.
        float apartMetres = Math.Min(Vector3.Distance(across, OffsetMetres), Vector3.Distance(-across, OffsetMetres));
        return apartMetres < SameMetres;
    }
}
