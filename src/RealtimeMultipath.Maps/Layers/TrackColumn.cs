namespace RealtimeMultipath.Maps;

/// <summary>The points of a <see cref="TrackLayer"/> near one direction, summed for one signal.</summary>
internal struct TrackSums
{
    // A prior counts as this much evidence, so it decides only away from the tracks.
    private const float PriorWeight = 0.1f;

    /// <summary>The evidence: 1 is 15 s of observation in exactly this direction.</summary>
    public float Weight;

    /// <summary>The weighted sum of the phase errors' cosines.</summary>
    public float Cosine;

    /// <summary>The weighted sum of the phase errors' sines.</summary>
    public float Sine;

    /// <summary>The weighted sum of the code errors.</summary>
    public float CodeMetres;

    /// <summary>The mean phase error, within half a cycle of zero.</summary>
    /// <param name="priorCycles">What to believe where there is no evidence.</param>
    public readonly float PhaseCyclesWith(float priorCycles)
    {
        (float sine, float cosine) = float.SinCosPi(2 * priorCycles);
        return float.Atan2Pi(Sine + (PriorWeight * sine), Cosine + (PriorWeight * cosine)) / 2;
    }

    /// <summary>The mean code error.</summary>
    /// <param name="priorMetres">What to believe where there is no evidence.</param>
    public readonly float CodeMetresWith(float priorMetres) => (CodeMetres + (PriorWeight * priorMetres)) / (Weight + PriorWeight);
}

/// <summary>
/// One signal's errors at each point of a <see cref="TrackLayer"/>. A phase error is kept as the mean of its cosine and sine, which
/// knows no whole cycles and so holds however far diffraction winds it.
/// </summary>
internal sealed class TrackColumn
{
    public const float CountsPerWeight = 12;
    public const float CountsPerPhasor = 127;
    public const float CountsPerCodeMetre = 100;

    private readonly byte[] _weights;
    private readonly sbyte[] _cosines;
    private readonly sbyte[] _sines;
    private readonly short[] _codes;

    /// <param name="weights">Zero where the signal was not seen.</param>
    /// <param name="cosines">Empty, as are the sines, if the phase is not mapped along the tracks.</param>
    /// <param name="codes">Empty if the code is not mapped along the tracks.</param>
    /// <exception cref="ArgumentException">The lengths differ.</exception>
    public TrackColumn(SignalName signal, byte[] weights, sbyte[] cosines, sbyte[] sines, short[] codes)
    {
        bool Fits(int length) => length == 0 || length == weights.Length;
        if (sines.Length != cosines.Length || !Fits(cosines.Length) || !Fits(codes.Length))
        {
            throw new ArgumentException("A track column's values differ in length.");
        }

        Signal = signal;
        _weights = weights;
        _cosines = cosines;
        _sines = sines;
        _codes = codes;
    }

    public SignalName Signal { get; }

    public int Length => _weights.Length;

    public bool HasPhase => _cosines.Length > 0;

    public bool HasCode => _codes.Length > 0;

    public ReadOnlySpan<byte> Weights => _weights;

    public ReadOnlySpan<sbyte> Cosines => _cosines;

    public ReadOnlySpan<sbyte> Sines => _sines;

    public ReadOnlySpan<short> Codes => _codes;

    public TrackColumn WithoutPhase() => new(Signal, _weights, [], [], _codes);

    public TrackColumn WithoutCode() => new(Signal, _weights, _cosines, _sines, []);

    /// <param name="scale">From 0 to 1.</param>
    public TrackColumn WithCodeScaled(float scale) =>
        new(Signal, _weights, _cosines, _sines, Array.ConvertAll(_codes, code => (short)MathF.Round(code * scale)));

    public void AddTo(ref TrackSums sums, int point, float nearness)
    {
        float weight = nearness * _weights[point] / CountsPerWeight;
        sums.Weight += weight;
        if (HasPhase)
        {
            sums.Cosine += weight * _cosines[point] / CountsPerPhasor;
            sums.Sine += weight * _sines[point] / CountsPerPhasor;
        }

        if (HasCode)
        {
            sums.CodeMetres += weight * _codes[point] / CountsPerCodeMetre;
        }
    }
}
