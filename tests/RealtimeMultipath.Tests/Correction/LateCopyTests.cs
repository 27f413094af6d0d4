using RealtimeMultipath.Correction;

namespace RealtimeMultipath.Tests.Correction;

/// <summary>A copy of an observation gets the correction of the first, although later epochs have come between them.</summary>
public sealed class LateCopyTests
{
    [Theory]
    [InlineData(1, 1, false)]
    [InlineData(1, 2, false)]
    [InlineData(1, 2, true)]
    [InlineData(1, 5, false)]
    [InlineData(0.2, 10, false)]
    public void A_late_copy_leaves_as_the_first_did_before_during_and_after_a_ramp(double intervalSeconds, int epochsLate, bool prepares)
    {
        // The epochs go through midnight, where the ramps' time wraps. There are enough of them to overwrite all that is remembered.
        GpsTime start = At("2026-11-04 23:59:45");
        byte[][] epochs = Simulate(start, 50, intervalSeconds);
        Corrector corrector = new(new OrbitStore(), FlatMap(_ => -5), new());
        Corrector withoutCopies = new(new OrbitStore(), corrector.Map, new());
        List<byte[]> sent = [];

        for (int i = 0; i < epochs.Length; i++)
        {
            if (i is 12 or 20)
            {
                corrector.Map = i == 12 ? FlatMap(_ => 20) : null;
                withoutCopies.Map = corrector.Map;
            }

            sent.Add(corrector.Run(epochs[i], clock: start));
            AssertSameBytes(withoutCopies.Run(epochs[i], clock: start), sent[i]);
            if (prepares)
            {
                corrector.Prepare();
            }

            if (i >= epochsLate)
            {
                byte[] copy = corrector.Run(epochs[i - epochsLate].ObservationsOnly(), clock: start);
                AssertSameBytes(sent[i - epochsLate].ObservationsOnly(), copy);
            }
        }
    }

    [Fact]
    public void Copies_of_an_epoch_that_was_itself_late_agree_too()
    {
        byte[][] epochs = Simulate(Today, 5);
        Corrector corrector = new(new OrbitStore(), null, new());
        corrector.Run(epochs[0]);
        corrector.Map = FlatMap(_ => 20);
        corrector.Run(epochs[2]);
        byte[] first = corrector.Run(epochs[1]);
        corrector.Run(epochs[3..].Joined());

        AssertSameBytes(first, corrector.Run(epochs[1]));
    }

    [Theory]
    [InlineData(1, new[] { 0, 2, 1 })]
    [InlineData(1, new[] { 0, 5, 1, 2, 3, 4, 10, 6, 7, 8, 9 })]
    [InlineData(1, new[] { 0, 3, 6, 4, 1, 5, 2 })]
    [InlineData(30, new[] { 0, 30, 26 })]
    public void An_epoch_that_is_late_and_no_copy_takes_its_place_on_the_ramp(int secondsToMidnight, int[] secondsAsTheyCome)
    {
        GpsTime start = At("2026-11-05 00:00").AddSeconds(-secondsToMidnight);
        Corrector corrector = Ready(FlatMap(_ => 0), start);

        foreach (int second in secondsAsTheyCome)
        {
            byte[] epoch = Simulate(start.AddSeconds(second), 1)[0].ObservationsOnly();
            corrector.Map = FlatMap(_ => second == 0 ? 0 : 40);

            // The ramp rises from zero at full pace, so any other value would be a step from an earlier epoch or to a later one.
            Assert.All(Removed(epoch, corrector.Run(epoch, clock: start)), one => Assert.Equal(second, one.Millimetres, 0.3));
        }
    }

    [Fact]
    public void Late_epochs_make_no_step_among_themselves_when_the_map_changes_between_them()
    {
        byte[][] epochs = [.. Simulate(Today, 7).Select(epoch => epoch.ObservationsOnly())];
        Corrector corrector = Ready(FlatMap(_ => 0), Today);
        corrector.Run(epochs[0]);
        corrector.Run(epochs[6]);
        corrector.Map = FlatMap(_ => 20);
        Assert.All(Removed(epochs[3], corrector.Run(epochs[3])), one => Assert.Equal(3, one.Millimetres, 0.3));

        corrector.Map = FlatMap(_ => -20);

        Assert.All(Removed(epochs[2], corrector.Run(epochs[2])), one => Assert.Equal(2, one.Millimetres, 0.3));
        Assert.All(Removed(epochs[4], corrector.Run(epochs[4])), one => Assert.Equal(2, one.Millimetres, 0.3));
    }

    [Fact]
    public void What_was_sent_a_day_ago_under_the_same_tag_makes_no_step()
    {
        byte[][] yesterday = Simulate(Today.AddSeconds(-86_400), 2);
        byte[][] today = Simulate(Today, 2);
        Corrector corrector = Ready(FlatMap(_ => -20), Today);
        corrector.Run(yesterday.Joined().ObservationsOnly());
        corrector.Map = FlatMap(_ => 20);
        corrector.Run(Simulate(Today.AddSeconds(-50), 1)[0].ObservationsOnly());
        corrector.Run(today[1].ObservationsOnly());

        byte[] late = today[0].ObservationsOnly();

        Assert.All(Removed(late, corrector.Run(late)), one => Assert.Equal(20, one.Millimetres, 0.3));
    }
}
