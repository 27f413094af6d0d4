using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>The true errors of a base's GPS signals above 15°, by their differences to the receiver in the open.</summary>
internal static class CleanErrors
{
    private const double MaskDegrees = 15;

    // On this receiver, such signals have met no tree. Their codes differ between the carriers only by the receivers' delays.
    private const double StrongDbHz = 47;

    // A phase that has come this far from where its lock began has been through a winding.
    private const double WoundCycles = 0.8;

    public static void Tell(ForestDay day, string cleaned, Ecef basePosition, Ecef openPosition, int fromHour)
    {
        OrbitStore orbits = Rewriting.OrbitsIn(day.Navigation);
        var open = GpsResiduals.Of(day.Open, orbits, openPosition).ToDictionary(one => (one.Time, one.Satellite, one.Band));
        Table.Head(
            "The same hours", "Median code error", "L1 less L2, strong signals", "Code position off by", "Locks", "Silently a cycle off");
        foreach ((string name, string path) in (ReadOnlySpan<(string, string)>)[("raw", day.Base), ("clean", cleaned)])
        {
            GpsResidual[] differences =
            [
                .. from own in GpsResiduals.Of(path, orbits, basePosition)
                   where own.Time.Calendar.Hour >= fromHour && own.Look.ElevationDegrees > MaskDegrees
                   let other = open.GetValueOrDefault((own.Time, own.Satellite, own.Band), own with { PhaseCycles = double.NaN })
                   where double.IsFinite(own.PhaseCycles + other.PhaseCycles) && !other.LostLock
                   select own with { CodeMetres = own.CodeMetres - other.CodeMetres, PhaseCycles = own.PhaseCycles - other.PhaseCycles },
            ];
            GpsResidual[][] epochs =
            [
                .. differences.GroupBy(one => (one.Time, one.Band))
                    .Select(epoch => WithoutClock([.. epoch]))
                    .Where(epoch => epoch.Length > 4),
            ];
            double betweenBands = differences.GroupBy(one => (one.Time, one.Satellite))
                .Where(pair => pair.Count() == 2 && pair.First().StrengthDbHz >= StrongDbHz)
                .Select(pair => pair.First().CodeMetres - pair.Last().CodeMetres).Median();
            GpsResidual[][] locks = [.. LocksOf(epochs.SelectMany(epoch => epoch))];
            Table.Row(
                name,
                $"{epochs.SelectMany(epoch => epoch).Select(one => Math.Abs(one.CodeMetres)).Median():0.00} m",
                $"{betweenBands:0.00} m",
                $"{MedianCodePosition(epochs).Length():0.00} m",
                locks.Length,
                locks.Count(HasWound));
        }
    }

    /// <summary>The median, axis by axis, of the positions that single epochs' codes give: east, north and up from the true one.</summary>
    public static Ecef MedianCodePosition(IEnumerable<GpsResidual[]> epochs)
    {
        MathNet.Numerics.LinearAlgebra.Vector<double>[] positions = [.. epochs.Select(CodePosition)];
        double Median(int axis) => positions.Select(position => position[axis]).Median();
        return new Ecef(Median(0), Median(1), Median(2));
    }

    private static MathNet.Numerics.LinearAlgebra.Vector<double> CodePosition(GpsResidual[] epoch)
    {
        IEnumerable<double[]> rows = epoch.Select(one => one.Look.ToUnitVector()).Select(to => new[] { -to.East, -to.North, -to.Up, 1 });
        return CreateMatrix.DenseOfRowArrays(rows).QR().Solve(CreateVector.DenseOfEnumerable(epoch.Select(one => one.CodeMetres)));
    }

    // Each phase is held against the others alone, so that it cannot hide its own error in the clock.
    private static GpsResidual[] WithoutClock(GpsResidual[] epoch)
    {
        static Complex Phasor(GpsResidual one) =>
            Complex.FromPolarCoordinates(Math.Pow(10, one.StrengthDbHz / 20), Math.Tau * one.PhaseCycles);
        Complex sum = epoch.Aggregate(Complex.Zero, (total, one) => total + Phasor(one));
        double clockMetres = epoch.Select(one => one.CodeMetres).Median();
        return Array.ConvertAll(epoch, one => one with
        {
            CodeMetres = one.CodeMetres - clockMetres,
            PhaseCycles = (Phasor(one) / (sum - Phasor(one))).Phase / Math.Tau,
        });
    }

    /// <summary>The stretches that a rover takes for unbroken.</summary>
    private static IEnumerable<GpsResidual[]> LocksOf(IEnumerable<GpsResidual> errors) =>
        from signal in errors.GroupBy(one => (one.Satellite, one.Band))
        let series = signal.OrderBy(one => one.Time).ToArray()
        from run in Runs.Of(series.Length, i => series[i].LostLock || (series[i].Time - series[i - 1].Time).TotalSeconds > 15)
        select series[run.Start..run.End];

    private static bool HasWound(GpsResidual[] errors)
    {
        double cycles = 0;
        for (int i = 1; i < errors.Length; i++)
        {
            cycles += Math.IEEERemainder(errors[i].PhaseCycles - errors[i - 1].PhaseCycles, 1);
            if (Math.Abs(cycles) > WoundCycles)
            {
                return true;
            }
        }

        return false;
    }
}
