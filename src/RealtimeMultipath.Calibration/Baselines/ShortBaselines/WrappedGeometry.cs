using System.Numerics;

namespace RealtimeMultipath.Calibration.Baselines.ShortBaselines;

/// <summary>
/// Fits the far station's position and zenith delay to wrapped phases. Their change over half a minute stays within half a
/// cycle even if the position is metres off. Each longer lag sharpens the position enough for the next, and the last uses the
/// phases themselves, which is as good as fixing every ambiguity.
/// </summary>
internal sealed class WrappedGeometry(NormalPoints points, double delaySigmaMetres)
{
    /// <summary>For <see cref="Remove"/>: no shift is this small, so the position is always fitted.</summary>
    public const double NeverHeld = -1;

    // Three coordinates and the zenith delay.
    private const int Unknowns = 4;

    // The phase error of a bad site. It only weighs the phases against what is known beforehand.
    private const double PhaseSigmaMetres = 0.01;

    // Weights, in 1/m², that keep an unknown where it is or leave it all but free.
    private const double HeldWeight = 1e12;
    private const double FreeWeight = 1e-4;

    // Errors last for minutes, so more epochs would cost time and add nothing.
    private const int MaxEpochs = 1000;
    private const int Iterations = 4;

    // A lag of zero stands for the phases themselves.
    private static readonly int[] LagsSeconds = [30, 300, 1800, 0];

    private readonly List<(int Carrier, Vector4 Partials, WrappedPhase Phase)> _rows = [];
    private Vector4 _solution;

    /// <summary>What to add to the far station's position.</summary>
    public Ecef Shift => new(_solution.X, _solution.Y, _solution.Z);

    /// <summary>Fits, and takes the result out of the phases.</summary>
    /// <param name="heldMetres">The position is held if it is no further off than this.</param>
    public void Remove(double heldMetres)
    {
        foreach (int lag in LagsSeconds)
        {
            Fit(lag, hold: false);
        }

        if (Shift.Length() <= heldMetres)
        {
            // The shift goes back to zero, and only the delay is fitted again.
            _solution *= Vector4.UnitW;
            Fit(0, hold: true);
        }

        foreach (NormalEpoch epoch in points.Epochs)
        {
            foreach (ref WrappedPhase phase in points.PhasesOf(epoch))
            {
                phase.Cycles = WrappedPhase.Wrap(phase.Cycles - (Vector4.Dot(PartialsOf(phase), _solution) / phase.WavelengthMetres));
            }
        }
    }

    /// <summary>Fits a position that is already within a few centimetres, and leaves the phases as they are.</summary>
    public void Refine() => Fit(0, hold: false);

    private Vector4 PartialsOf(in WrappedPhase phase) =>
        new(-points.PointOf(phase).Direction, (float)Troposphere.Mapping(points.PointOf(phase).SinElevation));

    private void Fit(int lagSeconds, bool hold)
    {
        double positionWeight = hold ? HeldWeight : FreeWeight;

        // The delay changes a phase too slowly to show over a lag, so it is fitted only to the phases themselves.
        double delayWeight = lagSeconds > 0 ? HeldWeight : 1 / (delaySigmaMetres * delaySigmaMetres);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            NormalEquations normals = new(Unknowns);
            normals.Add([0, 0, 0, 1], -_solution.W, delayWeight);
            for (int now = 0, before = 0; now < points.Epochs.Count; now += 1 + (points.Epochs.Count / MaxEpochs))
            {
                while (before < now && points.Epochs[before + 1].Second <= points.Epochs[now].Second - lagSeconds)
                {
                    before++;
                }

                // A lag across an outage is left out: the position is not yet good enough to keep so long a change within half a cycle.
                int lag = points.Epochs[now].Second - points.Epochs[before].Second;
                if (lagSeconds == 0 || (lag > 0 && lag <= 2 * lagSeconds))
                {
                    Gather(points.Epochs[now], lagSeconds > 0 ? points.Epochs[before] : null);
                    AddRows(normals);
                }
            }

            double[] step = normals.Solve([positionWeight, positionWeight, positionWeight, 0]);
            _solution += new Vector4((float)step[0], (float)step[1], (float)step[2], (float)step[3]);
        }
    }

    private void Gather(NormalEpoch now, NormalEpoch? before)
    {
        _rows.Clear();
        ReadOnlySpan<WrappedPhase> earlier = before is { } epoch ? points.PhasesOf(epoch) : [];
        foreach (WrappedPhase phase in points.PhasesOf(now))
        {
            while (earlier.Length > 1 && points.TrackOf(earlier[0]) < points.TrackOf(phase))
            {
                earlier = earlier[1..];
            }

            // GLONASS is left out, since each of its channels has a bias of its own.
            bool isLagged = earlier is [var first, ..] && points.TrackOf(first) == points.TrackOf(phase) && first.Signals == phase.Signals;
            if (points.PointOf(phase).Satellite.System != GnssSystem.Glonass && (isLagged || before is null))
            {
                Vector4 partials = PartialsOf(phase) - (isLagged ? PartialsOf(earlier[0]) : default);
                float cycles =
                    phase.Cycles - (isLagged ? earlier[0].Cycles : 0) - (Vector4.Dot(partials, _solution) / phase.WavelengthMetres);
                _rows.Add(((points.CarrierOf(phase) << 16) + phase.Signals, partials, phase with { Cycles = cycles }));
            }
        }

        _rows.Sort((a, b) => a.Carrier.CompareTo(b.Carrier));
    }

    // Each carrier has a clock of its own, which is its circular mean.
    private void AddRows(NormalEquations normals)
    {
        for (int start = 0, end = 0; start < _rows.Count; start = end)
        {
            Complex sum = 0;
            for (; end < _rows.Count && _rows[end].Carrier == _rows[start].Carrier; end++)
            {
                sum += _rows[end].Phase.Weight * WrappedPhase.Phasor(_rows[end].Phase.Cycles);
            }

            Vector4 mean = default;
            float total = float.Epsilon;
            for (int i = start; i < end; i++)
            {
                (int carrier, Vector4 partials, WrappedPhase phase) = _rows[i];
                float cycles = WrappedPhase.Wrap(phase.Cycles - (sum.Phase / Math.Tau));
                float weight = phase.Weight * WrappedPhase.RobustWeight(cycles);
                _rows[i] = (carrier, partials, phase with { Cycles = cycles, Weight = weight });
                mean += weight * partials;
                total += weight;
            }

            for (int i = start; i < end; i++)
            {
                Vector4 partials = _rows[i].Partials - (mean / total);
                WrappedPhase phase = _rows[i].Phase;
                normals.Add(
                    [partials.X, partials.Y, partials.Z, partials.W],
                    phase.Cycles * phase.WavelengthMetres,
                    phase.Weight / (PhaseSigmaMetres * PhaseSigmaMetres));
            }
        }
    }
}
