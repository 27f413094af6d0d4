using System.Numerics;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// One reflector, fitted by least squares. On a band of wavelength λ, and towards the direction e, its multipath is
/// <c>w(e) Re(a exp(2πi d·e / λ))</c>. The unknowns are of three kinds:
/// <list type="bullet">
/// <item>the complex amplitude a of each band, which is the size and phase of its wave: see <see cref="AmplitudeFit"/>;</item>
/// <item>the offset d from the antenna to the reflector: see <see cref="OffsetFit"/>;</item>
/// <item>the envelope w, which says how strongly each cell of the sky causes the echo: see <see cref="EnvelopeFit"/>.</item>
/// </list>
/// The model is not linear in all of them together, so they are fitted by turns, each while the others are held.
/// </summary>
/// <param name="Explained">By how much the reflector lowers the weighted squares of the residuals.</param>
internal sealed record ReflectorFit(Reflector Reflector, double Explained)
{
    // A reflector is fitted several times over, so no single fit has to settle fully.
    private const int MaxTurns = 6;

    // The fit ends once a turn changes what is explained by less than this fraction.
    private const double SettledFraction = 3e-3;

    /// <param name="sums">The normal equations, formed for the offset of <paramref name="start"/>.</param>
    /// <param name="start">Its offset and its envelope are the first guess. Its amplitudes are not used.</param>
    /// <param name="clutter">How many times the noise's variance other waves of about this length show.</param>
    public static ReflectorFit Run(WaveSums sums, Reflector start, double clutter)
    {
        WaveProblem problem = new(sums, clutter);
        float[] envelope = start.Envelope;
        Complex[] amplitudesMm = [];
        Vector3 shiftMetres = Vector3.Zero;
        double explained = 0;
        for (int turn = 0; turn < MaxTurns; turn++)
        {
            amplitudesMm = AmplitudeFit.Solve(problem, shiftMetres, envelope);
            shiftMetres = OffsetFit.Improve(problem, shiftMetres, envelope, amplitudesMm);

            // A new offset turns the wave's phase, which the amplitudes must follow before the envelope can be fitted.
            amplitudesMm = AmplitudeFit.Solve(problem, shiftMetres, envelope);
            FittedEnvelope fitted = EnvelopeFit.Solve(problem, shiftMetres, envelope, amplitudesMm);
            envelope = fitted.Envelope;
            amplitudesMm = fitted.AmplitudesMm;

            bool hasSettled = Math.Abs(fitted.Explained - explained) < SettledFraction * fitted.Explained;
            explained = fitted.Explained;
            if (explained <= 0 || hasSettled)
            {
                break;
            }
        }

        return new ReflectorFit(new Reflector(start.OffsetMetres + shiftMetres, envelope, amplitudesMm), explained);
    }
}
