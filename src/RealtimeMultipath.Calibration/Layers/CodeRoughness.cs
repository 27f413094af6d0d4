using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>How much one receiver's code moves against its own phase within a minute, which is its multipath and noise.</summary>
internal sealed class CodeRoughness
{
    // Long enough to see through a receiver's own smoothing, and too short for the ionosphere to matter.
    private const int StepSeconds = 60;

    // So that a slip or a jump of the clock counts as no more than one large error.
    private const double MaxStepMetres = 10;

    private (Satellite Satellite, int Second, double Metres) _last;
    private double _sumMetres;
    private int _steps;

    /// <summary>In proportion to the variance. NaN if nothing is known.</summary>
    public double Variance => Math.Pow(_sumMetres / _steps, 2);

    /// <summary>One satellite after another, each in order of time.</summary>
    public void Add(in Sighting sighting, in Carrier carrier, double wavelengthMetres)
    {
        if (!carrier.HasPhase || sighting.Second % StepSeconds != 0)
        {
            return;
        }

        double metres = carrier.CodeMetres - carrier.PhaseMetres(wavelengthMetres);
        if (sighting.Satellite == _last.Satellite && sighting.Second == _last.Second + StepSeconds)
        {
            _sumMetres += Math.Min(Math.Abs(metres - _last.Metres), MaxStepMetres);
            _steps++;
        }

        _last = (sighting.Satellite, sighting.Second, metres);
    }
}
