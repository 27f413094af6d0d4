using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Signals;
using RealtimeMultipath.Simulation.Surroundings;

namespace RealtimeMultipath.Simulation;

/// <summary>A plane below an antenna, lying toward one side of it.</summary>
/// <param name="Damping">The reflection's amplitude over the direct signal's, at its strongest. From 0 to 1.</param>
public sealed record Reflector(double DepthMetres, double Damping, double AzimuthDegrees, double HalfWidthDegrees)
{
    /// <summary>The elevation at which the antenna has come to reject the reflection.</summary>
    internal double ReachDegrees { get; init; } = 50;

    /// <summary>How steeply the plane falls toward <see cref="AzimuthDegrees"/>.</summary>
    internal double TiltDegrees { get; init; }

    internal (double Damping, double DelayMetres) Reflect(LookAngle look)
    {
        static double Fade(double fraction) => Math.Max(0, 1 - (fraction * fraction * fraction * fraction));
        double offAxis = Math.IEEERemainder(look.AzimuthDegrees - AzimuthDegrees, 360);
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(look.ElevationDegrees));
        (double sinTilt, double cosTilt) = Math.SinCos(double.DegreesToRadians(TiltDegrees));
        double grazing = (sin * cosTilt) + (cos * sinTilt * Math.Cos(double.DegreesToRadians(offAxis)));
        return (Damping * Fade(offAxis / HalfWidthDegrees) * Fade(look.ElevationDegrees / ReachDegrees), 2 * DepthMetres * grazing);
    }
}

/// <summary>All that reflects, diffracts and scatters around one antenna.</summary>
public sealed class Roof(params Reflector[] reflectors)
{
    internal Reflector[] Planes => reflectors;

    internal PointReflector[] Points { get; init; } = [];

    internal Edge[] Edges { get; init; } = [];

    internal Foliage? Foliage { get; init; }

    internal Canopy? Canopy { get; init; }

    /// <summary>The wind leaves the twigs of a canopy elsewhere each day.</summary>
    internal int Day { get; private init; }

    /// <summary>How the antenna takes in an echo near 1.2 GHz, over how it does near 1.6 GHz.</summary>
    internal Complex LowerCarriers { get; init; } = 1;

    internal bool IsClean => HasOnlyPlanes && reflectors.Length == 0;

    private bool HasOnlyPlanes => Points.Length + Edges.Length == 0 && Foliage is null && Canopy is null;

    /// <summary>The phase error from one reflection: equation 1 of Wanninger and May (2000).</summary>
    internal static double PhaseErrorMetres(double damping, double delayMetres, double wavelengthMetres) =>
        (1 + Echo(damping, delayMetres, wavelengthMetres)).Phase / Math.Tau * wavelengthMetres;

    /// <summary>The part that is the same every day.</summary>
    internal double PhaseErrorMetres(LookAngle look, Band band) => MetresOf(Received(look, [band], lastingOnly: true)[0], band);

    /// <summary>The true multipath on a grid, as a perfect calibration would find it.</summary>
    internal MultipathMap TrueMap(MapHeader header, IEnumerable<Constellation> sky)
    {
        var grid = SkyGrid.Regular(HasOnlyPlanes ? 2 : 0.5, 0.25);
        Band[] bands = [.. sky.SelectMany(constellation => constellation.Bands).Distinct()];
        MapBuilder map = new(grid, bands);
        for (int cell = 0; cell < grid.Cells; cell++)
        {
            foreach ((Band band, Complex field) in bands.Zip(Received(grid.Centre(cell), bands, lastingOnly: true)))
            {
                map.Set(cell, band, Math.Clamp(MetresOf(field, band) * 1000, -MapBuilder.LimitMm(band), MapBuilder.LimitMm(band)));
            }
        }

        return map.Build(header);
    }

    /// <summary>Snow lifts all that reflects, and makes a dull roof reflect.</summary>
    internal Roof UnderSnow(Random random)
    {
        const double SnowMetres = 0.12;
        Vector3 lift = new(0, 0, (float)SnowMetres);
        return new Roof(IsClean
            ? [new Reflector(random.Between(0.8, 2), 0.2, random.Between(90, 270), 80)]
            : Array.ConvertAll(reflectors, reflector => reflector with { DepthMetres = reflector.DepthMetres - SnowMetres }))
        {
            Points = Array.ConvertAll(Points, point => point with { OffsetMetres = point.OffsetMetres + lift }),
            Edges = Edges,
            Foliage = Foliage is null ? null : Foliage with { Seed = random.Next() },
            Canopy = Canopy,
            LowerCarriers = LowerCarriers,
        };
    }

    internal Roof OnDay(int day) => Foliage is null && Canopy is null ? this : new Roof(reflectors)
    {
        Points = Points,
        Edges = Edges,
        Foliage = Foliage is null ? null : Foliage with { Day = day },
        Canopy = Canopy,
        Day = day,
        LowerCarriers = LowerCarriers,
    };

    /// <summary>On each band, the sum of the direct signal, which in the open counts as 1, and its echoes.</summary>
    /// <param name="detuning">Every frequency is this fraction higher.</param>
    internal Complex[] Received(
        LookAngle look, ReadOnlySpan<Band> bands, int glonassChannel = 0, bool lastingOnly = false, double detuning = 0)
    {
        var fields = new Complex[bands.Length];
        Span<double> wavelengths = stackalloc double[bands.Length];
        for (int i = 0; i < bands.Length; i++)
        {
            wavelengths[i] = bands[i].WavelengthMetres(glonassChannel) / (1 + detuning);
        }

        Vector3 direction = HasOnlyPlanes ? default : look.ToVector3();
        foreach (Reflector reflector in reflectors)
        {
            (double damping, double delay) = reflector.Reflect(look);
            for (int i = 0; i < bands.Length && damping > 0; i++)
            {
                fields[i] += Echo(damping, delay, wavelengths[i]);
            }
        }

        foreach (PointReflector point in Points)
        {
            point.AddEchoes(direction, wavelengths, fields);
        }

        // What shades the antenna shades its surroundings too.
        for (int i = 0; i < bands.Length; i++)
        {
            fields[i] = (1 + (fields[i] * (wavelengths[i] > 0.2 ? LowerCarriers : 1)))
                * (Foliage?.Direct(look, direction, bands[i], lastingOnly) ?? 1);
            if (Canopy is not null)
            {
                fields[i] *= Canopy.Field(look, direction, bands[i], wavelengths[i], lastingOnly ? null : Day);
            }

            foreach (Edge edge in Edges)
            {
                fields[i] *= edge.Direct(look, wavelengths[i]);
            }
        }

        return fields;
    }

    /// <summary>
    /// Echoes that are far shorter than a chip shift the code by their group delay: the change of the phase with the wavenumber.
    /// </summary>
    /// <param name="fields">What <see cref="Received"/> gave.</param>
    internal double[] CodeErrorsMetres(LookAngle look, Band[] bands, int glonassChannel, Complex[] fields)
    {
        const double Detuning = 1e-4;

        // In a deep fade the group delay grows without bound, but a narrow correlator does not follow it that far.
        const double MaxMetres = 50;
        Complex[] detuned = Received(look, bands, glonassChannel, detuning: Detuning);
        double Delay(Band band, int i) => (detuned[i] / fields[i]).Phase / Math.Tau * band.WavelengthMetres(glonassChannel) / Detuning;
        return [.. bands.Select(Delay).Select(metres => Math.Clamp(metres, -MaxMetres, MaxMetres))];
    }

    private static double MetresOf(Complex field, Band band) => field.Phase / Math.Tau * band.WavelengthMetres();

    private static Complex Echo(double damping, double delayMetres, double wavelengthMetres) =>
        Complex.FromPolarCoordinates(damping, Math.Tau * delayMetres / wavelengthMetres);
}
