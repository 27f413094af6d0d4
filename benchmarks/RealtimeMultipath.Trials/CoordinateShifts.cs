using System.Numerics;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>How far a map moves RTKLIB's daily solutions, and in simulation how much of that is error removed.</summary>
internal static class CoordinateShifts
{
    private const int CalibrationDays = 2;

    private static readonly Scene[] Scenes = [Scene.Mixed, Scene.Planes, Scene.Points, Scene.Clutter];

    private static readonly Kind[] Kinds =
    [
        .. Processing.Named.Select(processing => new Kind(processing, Holds: true)),
        new(new Processing(IsFixed: true, 10, null), Holds: false),
        new(new Processing(IsFixed: true, 15, Processing.FastDelayMinutes), Holds: false),
    ];

    public static void OnRealRoof(string folder)
    {
        RealShiftScene scene = new(TestData.PathOf("networks/northumberland-2014"), folder);
        IReadOnlyList<RoverShift> stated = MapShifts.Of(scene.Map).Shifts;
        Table.Head("NSLG against MORP, day 036", "RTKLIB moves east, mm", "North", "Up", "The map states east", "North", "Up");
        foreach (Kind kind in Kinds)
        {
            Vector3 move = scene.Day.MovesMm(kind.Processing, kind.Holds, scene.Raw, scene.Corrected)[0];
            RoverShift own = stated.First(shift => shift.Processing == kind.Processing);
            string predicted = kind.Holds ? Table.Cells([own.EastMm, own.NorthMm, own.UpMm]) : " | | ";
            Table.Row(kind.Name, Table.Cells([move.X, move.Y, move.Z]), predicted);
        }
    }

    /// <summary>Consecutive seeds take the scenes in turn. Prints each solution, and then each kind's summary.</summary>
    public static void Simulated(string folder, int[] seeds)
    {
        List<Result> results = [];
        Table.Head("Seed", "Map", "Processing", "Raw error east, mm", "North", "Up", "Corrected error east", "North", "Up");
        foreach ((int index, int seed) in seeds.Index())
        {
            Scene surroundings = Scenes[seed % Scenes.Length];
            SimulatedShiftScene scene = new(surroundings, seed, CalibrationDays, Path.Combine(folder, $"{index}"));
            string far = scene.Day.Rewritten(scene.Raw, scene.MapAgainst(SimulatedShiftScene.Far), "far");
            string near = scene.Day.Rewritten(scene.Raw, scene.MapAgainst(CheckBaseline.Near), "near");
            foreach (Kind kind in Kinds)
            {
                Vector3[] errors = scene.Day.MovesMm(kind.Processing, kind.Holds, scene.WithoutMultipath, scene.Raw, far, near);
                Result[] ofMaps = [new("far neighbours", kind, errors[0], errors[1]), new("helper", kind, errors[0], errors[2])];
                foreach (Result result in ofMaps)
                {
                    results.Add(result);
                    Table.Row($"{seed}, {surroundings}", result.Map, kind.Name, Cells(result.RawMm), Cells(result.CorrectedMm));
                }
            }
        }

        Console.WriteLine();
        PrintSummary(results);
    }

    private static void PrintSummary(List<Result> results)
    {
        Table.Head("Map", "Processing", "Largest move: horizontal, mm", "Up", "Error, raw", "Corrected", "Move", "Removed", "Added");
        foreach (IGrouping<(string Map, Kind Kind), Result> row in results.GroupBy(one => (one.Map, one.Kind)).OrderBy(row => row.Key.Map))
        {
            double Rms(Func<Result, Vector3> mm) => Math.Sqrt(row.Average(result => mm(result).LengthSquared()));
            Table.Row(row.Key.Map, row.Key.Kind.Name, Table.Cells(
            [
                row.Max(result => double.Hypot(result.MoveMm.X, result.MoveMm.Y)),
                row.Max(result => Math.Abs(result.MoveMm.Z)),
                Rms(result => result.RawMm),
                Rms(result => result.CorrectedMm),
                Rms(result => result.MoveMm),
                Rms(result => result.RemovedMm),
                Rms(result => result.MoveMm - result.RemovedMm),
            ]));
        }
    }

    private static string Cells(Vector3 mm) => Table.Cells([mm.X, mm.Y, mm.Z]);

    /// <param name="Holds">See <see cref="RtklibDay.MovesMm"/>.</param>
    private sealed record Kind(Processing Processing, bool Holds)
    {
        public string Name => Holds ? Processing.Name : $"{Processing.Name}, integers not held";
    }

    /// <summary>One solution's errors, against the same solution of the day without multipath.</summary>
    private sealed record Result(string Map, Kind Kind, Vector3 RawMm, Vector3 CorrectedMm)
    {
        public Vector3 MoveMm => CorrectedMm - RawMm;

        /// <summary>On each axis, the part of the move that leads towards the truth and not past it. The rest is added.</summary>
        public Vector3 RemovedMm => Vector3.Clamp(MoveMm, Vector3.Min(-RawMm, Vector3.Zero), Vector3.Max(-RawMm, Vector3.Zero));
    }
}
