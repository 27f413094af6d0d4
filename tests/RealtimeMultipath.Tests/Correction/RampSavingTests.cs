using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Tests.Correction;

/// <summary>Ramps are saved on another thread than the one that moves them.</summary>
public sealed class RampSavingTests
{
    private static readonly Satellite Satellite = new(GnssSystem.Gps, 1);

    [Fact]
    public void A_ramp_that_is_saved_while_it_moves_has_the_time_and_the_value_of_one_epoch()
    {
        Ramps ramps = new();
        Ramps.Place place = ramps.PlaceOf(Satellite).Of(Band.L1);
        MoveTo(second: 0);
        using CancellationTokenSource done = new();
        Thread stream = new(() =>
        {
            for (int second = 1; !done.IsCancellationRequested; second = (second + 1) % 86_400)
            {
                MoveTo(second);
            }
        });
        List<AppliedCorrection> saved = [];

        stream.Start();
        for (int i = 0; i < 200_000; i++)
        {
            ramps.SaveTo(saved);
        }

        done.Cancel();
        stream.Join();

        Assert.Equal(200_000, saved.Count);
        Assert.Equal(0, saved.Count(one => one.Millimetres != MillimetresAt(one.TagMilliseconds / 1000)));

        void MoveTo(int second)
        {
            ramps.SetTime(TimeTag.Of(GnssSystem.Gps, Today.AddSeconds(second - Today.Calendar.TimeOfDay.TotalSeconds)));
            ramps.Move(place, MillimetresAt(second));
        }
    }

    [Theory]
    [InlineData(0, 0, -63.5f)]
    [InlineData(86_399_999, 86_399_999, 63.5f)]
    [InlineData(604_799_000, 86_399_000, -0.25f)]
    public void A_resumed_ramp_is_saved_with_its_value_and_its_time_within_the_day(int given, int withinDay, float millimetres)
    {
        Ramps ramps = new();

        ramps.Resume([new AppliedCorrection(Satellite, Band.L1, given, millimetres)]);

        Assert.Equal(new AppliedCorrection(Satellite, Band.L1, withinDay, millimetres), Assert.Single(ramps.Save()));
    }

    private static float MillimetresAt(int second) => second % 2;
}
