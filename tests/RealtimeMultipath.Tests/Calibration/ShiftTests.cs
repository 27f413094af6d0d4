using System.Numerics;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>What maps do to coordinates.</summary>
public class ShiftTests
{
    private static readonly Ecef Site = new Geodetic(52, 12, 100).ToEcef();
    private static readonly SystemSky Sky = SystemSky.TypicalOfGps(Site);
    private static readonly Processing MostSensitive = new(IsFixed: true, 15, Processing.FastDelayMinutes);

    // Phases as from an antenna 1 mm east, 2 mm north and 3 mm up of the true one put the rover as far the other way.
    [Fact]
    public void A_map_in_the_shape_of_a_displacement_moves_every_solution_by_it()
    {
        Vector3 displacement = new(1, 2, 3);
        MultipathMap map = MapOf((look, _) => Vector3.Dot(displacement, look.ToVector3()));

        MapShifts found = MapShifts.Of(map);

        Assert.True(found.IsForTypicalSky);
        Assert.Equal(2 * Processing.Named.Count, found.Shifts.Count);
        Assert.All(found.Shifts, shift => Assert.InRange(Vector3.Distance(-displacement, VectorOf(shift)), 0, 0.05));
    }

    [Fact]
    public void An_estimated_troposphere_takes_in_a_zenith_delay_and_float_ambiguities_a_constant()
    {
        float[] delay = Array.ConvertAll(Sky.Points, point => (float)Troposphere.Mapping(point.Look.ToVector3().Z));
        float[] constants = Array.ConvertAll(Sky.Points, point => point.Satellite.Number == 7 ? 50f : 0);
        float MoveMm(Processing processing, float[] mm) => DailySolution.Of(Sky.Points, processing)!.RoverShiftMm(mm).Length();

        // The rule of thumb is that a zenith delay goes into the height about threefold.
        Assert.InRange(MoveMm(new(IsFixed: true, 15, null), delay), 2, 4);
        Assert.InRange(MoveMm(MostSensitive, delay), 0, 0.01);
        Assert.InRange(MoveMm(new(IsFixed: true, 15, null), constants), 0.3, 10);
        Assert.InRange(MoveMm(new(IsFixed: false, 15, null), constants), 0, 0.01);
    }

    [Fact]
    public void Half_an_hour_gives_no_daily_solution() =>
        Assert.Null(DailySolution.Of([.. Sky.Points.Where(point => point.Epoch < 60)], MostSensitive));

    [Fact]
    public void A_pattern_that_would_move_the_station_is_cut_back_to_the_limits()
    {
        // In the ionosphere-free phase that is 2.546 × 10 − 1.546 mm of height, and 13 mm east.
        static double Pattern(LookAngle look, Band band) =>
            band == Band.L1 ? (10 * look.ToVector3().Z) + (5 * look.ToVector3().X) : look.ToVector3().Z;

        RoverShift[] shifts = MapShifts.Predict(Limited(Pattern, hasShortBaseline: false), Sky);

        Assert.All(shifts.Where(shift => shift.Processing.IsFixed), shift => Assert.False(shift.IsBeyondLimits, $"{shift}"));
        Assert.InRange(shifts.Where(shift => shift.Processing.IsFixed).Max(shift => Math.Abs(shift.UpMm)), 1.4, 2);
    }

    [Fact]
    public void A_map_within_the_limits_is_left_as_it_is()
    {
        ShiftLimiter limiter = LimiterOf((look, _) => look.ToVector3().Z, hasShortBaseline: false);

        Assert.All(Sky.Points.Take(500), point => Assert.Equal(0, limiter.ExcessAt(point.Look)[(int)Band.L1]));
    }

    [Fact]
    public void What_only_an_estimated_troposphere_magnifies_is_limited_only_without_a_short_baseline()
    {
        static double Bowl(LookAngle look, Band band) => 6 * Math.Pow(look.ToVector3().Z - 0.72, 2);
        double UpMm(bool hasShortBaseline) => Math.Abs(
            MapShifts.Predict(Limited(Bowl, hasShortBaseline), Sky).First(shift => shift.Processing == MostSensitive).UpMm);

        Assert.InRange(UpMm(hasShortBaseline: true), 2.2, 10);
        Assert.InRange(UpMm(hasShortBaseline: false), 1, 2);
    }

    [Fact]
    public void Stated_shifts_come_back_from_a_file_and_a_garbled_note_is_not_believed()
    {
        RoverShift[] stated = [new("GPS L0", MostSensitive, 0.25, -0.5, 1.5), new("GPS L1", Processing.Named[^1], 2, 0, -4.75)];
        MultipathMap map = MapOf((_, _) => 1);
        using StringWriter text = new();
        MapFile.Write(map.WithHeader(MapShifts.Stating(map.Header, stated)), text);
        using Scratch scratch = new();
        MapShifts ReadBack(string content)
        {
            File.WriteAllText(scratch["a.map.csv"], content);
            return MapShifts.Of(MapFile.Read(scratch["a.map.csv"]));
        }

        Assert.Equal(stated, ReadBack(text.ToString()).Shifts);
        Assert.False(ReadBack(text.ToString()).IsForTypicalSky);
        Assert.True(ReadBack(text.ToString().Replace("-4.75", "NaN", StringComparison.Ordinal)).IsForTypicalSky);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_real_roofs_map_moves_RTKLIBs_solutions_as_it_states_and_the_fixed_one_within_the_limits()
    {
        Outside.Program("rnx2rtkp");
        using Scratch scratch = new();
        RealShiftScene scene = new(Outside.Data("networks/northumberland-2014"), scratch["scene"]);
        Processing floating = MostSensitive with { IsFixed = false };
        Vector3 StatedMm(Processing processing) => VectorOf(MapShifts.Of(scene.Map).Shifts.First(shift => shift.Processing == processing));

        Vector3 fixedMm = scene.Day.MovesMm(MostSensitive, holds: true, scene.Raw, scene.Corrected)[0];
        Vector3 floatMm = scene.Day.MovesMm(floating, holds: true, scene.Raw, scene.Corrected)[0];

        Assert.InRange(double.Hypot(fixedMm.X, fixedMm.Y), 0, 1);
        Assert.InRange(fixedMm.Z, -2, 2);
        Assert.InRange(Vector3.Distance(fixedMm, StatedMm(MostSensitive)), 0, 0.7);

        // A float solution also depends on where the software starts its ambiguities afresh, so the map states it only roughly.
        Assert.InRange(Vector3.Distance(floatMm, StatedMm(floating)), 0, floatMm.Length() / 2);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_simulated_map_keeps_a_fixed_solution_within_the_limits_and_brings_a_float_one_nearer_the_truth()
    {
        Outside.Program("rnx2rtkp");
        using Scratch scratch = new();
        SimulatedShiftScene scene = new(Scene.Clutter, seed: 3, days: 2, scratch["scene"]);
        string corrected = scene.Day.Rewritten(scene.Raw, scene.MapAgainst(SimulatedShiftScene.Far), "corrected");

        Vector3 move = scene.Day.MovesMm(MostSensitive, holds: true, scene.Raw, corrected)[0];
        Vector3[] errors = scene.Day.MovesMm(MostSensitive with { IsFixed = false }, true, scene.WithoutMultipath, scene.Raw, corrected);

        Assert.InRange(double.Hypot(move.X, move.Y), 0, 1);
        Assert.InRange(move.Z, -2, 2);
        Assert.InRange(errors[1].Length(), 0, 0.7 * errors[0].Length());
    }

    private static Vector3 VectorOf(RoverShift shift) => new((float)shift.EastMm, (float)shift.NorthMm, (float)shift.UpMm);

    private static MultipathMap MapOf(Func<LookAngle, Band, double> millimetres) =>
        MultipathMap.Sample(new MapHeader { Position = Site }, SkyGrid.Regular(2, 1), [Band.L1, Band.L2], millimetres);

    private static ShiftLimiter LimiterOf(Func<LookAngle, Band, double> millimetres, bool hasShortBaseline)
    {
        PerBand<float>? At(LookAngle look)
        {
            PerBand<float> mm = default;
            mm[(int)Band.L1] = (float)millimetres(look, Band.L1);
            mm[(int)Band.L2] = (float)millimetres(look, Band.L2);
            return mm;
        }

        return new ShiftLimiter([Sky], At, hasShortBaseline);
    }

    private static MultipathMap Limited(Func<LookAngle, Band, double> millimetres, bool hasShortBaseline)
    {
        ShiftLimiter limiter = LimiterOf(millimetres, hasShortBaseline);
        return MapOf((look, band) => millimetres(look, band) - limiter.ExcessAt(look)[(int)band]);
    }
}
