namespace RealtimeMultipath.Calibration.Collocation.Passes;

/// <summary>
/// The inverse of one series' noise covariance, as a Kalman filter: the noise is white, plus a first-order Gauss-Markov process.
/// </summary>
internal sealed class NoiseFilter(int length)
{
    private (float Carry, float Gain, float Weight)[]? _steps;
    private float _variance;

    private (float Carry, float Gain, float Weight)[] Steps => _steps ??= new (float, float, float)[length];

    /// <summary>Sets the samples in order.</summary>
    /// <param name="carry">The process's correlation with the sample before; 0 at the start of an arc.</param>
    public void Set(int i, float whiteMm2, float processMm2, float carry)
    {
        float expected = (carry * carry * _variance) + ((1 - (carry * carry)) * processMm2), weight = 1 / (expected + whiteMm2);
        Steps[i] = (carry, expected * weight, weight);
        _variance = expected * whiteMm2 * weight;
    }

    /// <summary>Leaves what the samples before did not foretell, in sigmas. Noise comes out white.</summary>
    public void Whiten(Span<float> values)
    {
        ReadOnlySpan<(float Carry, float Gain, float Weight)> steps = Steps;
        float process = 0;
        for (int i = 0; i < steps.Length; i++)
        {
            float expected = steps[i].Carry * process, innovation = values[i] - expected;
            process = expected + (steps[i].Gain * innovation);
            values[i] = innovation * MathF.Sqrt(steps[i].Weight);
        }
    }

    /// <summary>Multiplies by the inverse covariance.</summary>
    public void Weigh(Span<float> values)
    {
        ReadOnlySpan<(float Carry, float Gain, float Weight)> steps = Steps;
        float process = 0, later = 0;
        for (int i = 0; i < steps.Length; i++)
        {
            (float carry, float gain, float weight) = steps[i];
            float value = values[i];
            values[i] = (value - (carry * process)) * weight;
            process = (carry * (1 - gain) * process) + (gain * value);
        }

        for (int i = steps.Length - 1; i >= 0; i--)
        {
            (float carry, float gain, _) = steps[i];
            float value = values[i];
            values[i] = value + (gain * later);
            later = (carry * (1 - gain) * later) - (carry * value);
        }
    }

    /// <summary>The weight of one sample of a steady wave.</summary>
    /// <param name="cosine">Of the wave's advance from the sample before.</param>
    public float WeightOfWave(int i, float cosine)
    {
        (float carry, float gain, float weight) = Steps[i];
        float kept = carry * (1 - gain);
        return weight * (1 + (carry * (carry - (2 * cosine))) + 1e-6f) / (1 + (kept * (kept - (2 * cosine))) + 1e-6f);
    }
}
