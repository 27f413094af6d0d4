using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>One satellite at one epoch: the far station's residual minus the near one's, in metres.</summary>
internal sealed class SingleDifference(Arc arc, int epoch, int near, int far, double sinElevation)
{
    public Arc Arc => arc;

    public int Epoch => epoch;

    /// <summary>Its place among the near station's sightings.</summary>
    public int Near => near;

    public int Far => far;

    public double Weight { get; } = sinElevation * sinElevation;

    public double First { get; set; }

    public double Second { get; set; }

    /// <summary>Widelane phase minus narrow code (Melbourne and Wübbena), which knows neither geometry nor ionosphere.</summary>
    public double WidelaneMinusCode { get; set; }

    /// <summary>What the fitted position and troposphere explain.</summary>
    public double Geometry { get; set; }

    public double IonosphereFree => arc.Wavelengths.IonosphereFree.Of(First, Second) - Geometry;

    public double GeometryFree => First - Second;
}

/// <summary>Single differences without a slip between them.</summary>
internal sealed class Arc(Wavelengths wavelengths)
{
    public Wavelengths Wavelengths => wavelengths;

    public List<SingleDifference> Singles { get; } = [];

    /// <summary>The arc that this one's integer ambiguities are tied to; null while they are float.</summary>
    public Arc? Pivot { get; set; }

    public void SubtractCycles(double first, double second)
    {
        double firstMetres = first * wavelengths.First;
        double secondMetres = second * wavelengths.Second;
        foreach (SingleDifference single in Singles)
        {
            single.First -= firstMetres;
            single.Second -= secondMetres;
            single.WidelaneMinusCode -= wavelengths.Widelane.Of(firstMetres, secondMetres);
        }
    }
}

/// <summary>All of one system on one baseline. Systems have their own clocks, and share only the geometry.</summary>
/// <param name="Singles">In order of time.</param>
internal sealed record SystemArcs(GnssSystem System, List<Arc> Arcs, List<SingleDifference> Singles)
{
    public void Drop(Predicate<Arc> unwanted)
    {
        HashSet<Arc> gone = [.. Arcs.FindAll(unwanted)];
        Arcs.RemoveAll(gone.Contains);
        Singles.RemoveAll(single => gone.Contains(single.Arc));
    }
}
