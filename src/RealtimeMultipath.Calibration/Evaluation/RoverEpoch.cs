namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>The rover's observation less the base's, less what their known positions explain.</summary>
/// <param name="Toward">The satellite's direction, with east, north and up for X, Y and Z.</param>
/// <param name="Kind">Equal for those that share a clock and whole cycles: one system's, of one signal.</param>
/// <param name="Arc">Stays the same for as long as both ends report an unbroken lock.</param>
internal readonly record struct RoverSignal(
    Satellite Satellite, int Kind, Ecef Toward, double WavelengthMetres, double CodeMetres, double PhaseMetres, int Arc = 0)
{
    /// <summary>As rovers commonly weigh a phase: 3 mm, and 3 mm over the sine of the elevation, at each of two receivers.</summary>
    public double Variance => 2 * 0.003 * 0.003 * (1 + (1 / (Toward.Z * Toward.Z)));
}

/// <summary>
/// What a rover makes of one epoch alone. Positions are its errors in metres, with east, north and up for X, Y and Z.
/// </summary>
internal sealed class RoverEpoch
{
    /// <summary>A pseudorange is a hundred times noisier than a phase.</summary>
    public const double CodeVarianceRatio = 1e4;

    // A rover tries to fix with a dilution of precision of up to about 30, and with no satellite to check the position.
    private const double MaxSearchedVariance = 0.2 * 0.2;
    private const int MinSpareSatellites = 3;

    // With a dilution above about 6, or without that check, a few epochs would make most of the scatter.
    private const double MaxPlacedVariance = 0.04 * 0.04;

    // Each kind's signals stand together, the highest first.
    private readonly RoverSignal[] _signals;
    private readonly int[] _references;
    private readonly Ecef[] _partials;
    private readonly bool _isWellPlaced;

    // The rows of the position's covariance by phases, and what a metre in each signal adds to the position.
    private readonly Ecef[] _covariance;
    private readonly Ecef[] _gains;

    private RoverEpoch(RoverSignal[] signals, int[] references, Ecef[] partials, Ecef[] covariance, bool isWellPlaced)
    {
        _signals = signals;
        _references = references;
        _partials = partials;
        _covariance = covariance;
        _gains = Array.ConvertAll(partials, partial => Times(covariance, partial));
        _isWellPlaced = isWellPlaced;
    }

    public RoverSignal[] Signals => _signals;

    /// <summary>The places of the signals that are not the first of their kind. Each has a double difference.</summary>
    public int[] Differenced => [.. Enumerable.Range(0, _signals.Length).Where(i => _references[i] != i)];

    /// <param name="signals">Ordered by kind, and within it from the highest down.</param>
    /// <returns>Null if the satellites are too few, or badly placed.</returns>
    public static RoverEpoch? Of(RoverSignal[] signals)
    {
        int[] references = new int[signals.Length];
        var partials = new Ecef[signals.Length];
        var normals = new Ecef[3];
        bool[] seen = new bool[Satellite.IndexCount];
        bool[] systems = new bool[GnssSystems.Count];
        int spare = 0;
        for (int start = 0, end; start < signals.Length; start = end)
        {
            Ecef sum = default;
            double total = 0;
            for (end = start; end < signals.Length && signals[end].Kind == signals[start].Kind; end++)
            {
                sum = sum + (signals[end].Toward * (1 / signals[end].Variance));
                total = total + (1 / signals[end].Variance);
            }

            // Taking each kind's mean out of the partials does what double differences do.
            for (int i = start; i < end; i++)
            {
                Satellite satellite = signals[i].Satellite;
                Ecef partial = (sum * (1 / total)) - signals[i].Toward;
                references[i] = start;
                partials[i] = partial * (1 / signals[i].Variance);
                normals[0] += partials[i] * partial.X;
                normals[1] += partials[i] * partial.Y;
                normals[2] += partials[i] * partial.Z;
                spare += !seen[satellite.Index] && systems[(int)satellite.System] ? 1 : 0;
                seen[satellite.Index] = systems[(int)satellite.System] = true;
            }
        }

        Ecef[] covariance = Invert(normals);
        double variance = covariance[0].X + covariance[1].Y + covariance[2].Z;
        return spare >= MinSpareSatellites && variance is > 0 and < MaxSearchedVariance
            ? new RoverEpoch(signals, references, partials, covariance, spare > MinSpareSatellites && variance < MaxPlacedVariance)
            : null;
    }

    /// <summary>The place of the first signal of the same kind.</summary>
    public int ReferenceOf(int signal) => _references[signal];

    /// <summary>How the signal depends on the position once its kind's clock is eliminated, times its weight.</summary>
    public Ecef WeightedPartialOf(int signal) => _partials[signal];

    /// <summary>What a metre in the signal adds to the position.</summary>
    public Ecef GainOf(int signal) => _gains[signal];

    /// <summary>With the right whole cycles, which the known positions give. Null unless the satellites are well placed.</summary>
    /// <param name="wraps">False for phases that are free of whole cycles already.</param>
    public Ecef? Position(bool wraps)
    {
        if (!_isWellPlaced)
        {
            return null;
        }

        double[] metres = Array.ConvertAll(_signals, signal => signal.PhaseMetres);
        for (int start = 0, end; start < metres.Length && wraps; start = end)
        {
            // About the kind's mean, since one satellite may be far off.
            double sines = 0;
            double cosines = 0;
            double wavelength = _signals[start].WavelengthMetres;
            for (end = start; end < metres.Length && _references[end] == start; end++)
            {
                (double sin, double cos) = double.SinCosPi(2 * metres[end] / wavelength);
                sines = sines + (sin / _signals[end].Variance);
                cosines = cosines + (cos / _signals[end].Variance);
            }

            for (int i = start; i < end; i++)
            {
                metres[i] = Math.IEEERemainder(metres[i] - (wavelength * Math.Atan2(sines, cosines) / Math.Tau), wavelength);
            }
        }

        return Solve(metres);
    }

    /// <summary>With the whole cycles that a rover finds from this epoch's codes and phases; null where it finds none.</summary>
    public Ecef? Fix()
    {
        int[] differenced = Differenced;

        // In one epoch the phases have an unknown each, so the codes alone give the float position.
        Ecef byCode = Solve(Array.ConvertAll(_signals, signal => signal.CodeMetres));
        double[] metres = new double[_signals.Length];
        double[] cycles = new double[differenced.Length];
        for (int k = 0; k < cycles.Length; k++)
        {
            int i = differenced[k];
            metres[i] = Math.IEEERemainder(_signals[i].PhaseMetres - _signals[_references[i]].PhaseMetres, _signals[i].WavelengthMetres);
            cycles[k] = (metres[i] - PartialOf(i).Dot(byCode)) / _signals[i].WavelengthMetres;
        }

        if (new IntegerSearch(CovarianceOf(differenced)).Fix(cycles) is not { } whole)
        {
            return null;
        }

        for (int k = 0; k < whole.Length; k++)
        {
            metres[differenced[k]] -= whole[k] * _signals[differenced[k]].WavelengthMetres;
        }

        return Solve(metres);
    }

    /// <summary>The position that one value for each signal gives.</summary>
    public Ecef Solve(double[] metres) =>
        Enumerable.Range(0, metres.Length).Aggregate(default(Ecef), (sum, i) => sum + (_gains[i] * (metres[i] - metres[_references[i]])));

    private static Ecef Times(Ecef[] rows, Ecef vector) => new(rows[0].Dot(vector), rows[1].Dot(vector), rows[2].Dot(vector));

    // Of a symmetric matrix.
    private static Ecef[] Invert(Ecef[] rows)
    {
        static Ecef Cross(Ecef a, Ecef b) => new((a.Y * b.Z) - (a.Z * b.Y), (a.Z * b.X) - (a.X * b.Z), (a.X * b.Y) - (a.Y * b.X));
        double scale = 1 / rows[0].Dot(Cross(rows[1], rows[2]));
        return [Cross(rows[1], rows[2]) * scale, Cross(rows[2], rows[0]) * scale, Cross(rows[0], rows[1]) * scale];
    }

    private Ecef PartialOf(int signal) => _signals[_references[signal]].Toward - _signals[signal].Toward;

    private double[][] CovarianceOf(int[] differenced)
    {
        double[][] rows = new double[differenced.Length][];
        for (int row = 0; row < rows.Length; row++)
        {
            int one = differenced[row];
            Ecef byCode = Times(_covariance, PartialOf(one)) * CodeVarianceRatio;
            rows[row] = new double[row + 1];
            for (int column = 0; column <= row; column++)
            {
                int other = differenced[column];
                double byPhase = (other == one ? _signals[one].Variance : 0)
                    + (_references[other] == _references[one] ? _signals[_references[one]].Variance : 0);
                rows[row][column] =
                    (byCode.Dot(PartialOf(other)) + byPhase) / _signals[one].WavelengthMetres / _signals[other].WavelengthMetres;
            }
        }

        return rows;
    }
}
