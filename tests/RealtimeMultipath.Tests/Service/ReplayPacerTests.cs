using RealtimeMultipath.Service.Tools;

namespace RealtimeMultipath.Tests.Service;

public class ReplayPacerTests
{
    [Fact]
    public void Each_epoch_is_due_at_its_own_time_and_long_gaps_are_skipped()
    {
        byte[][] epochs = [.. Simulate(At("2024-05-11 23:59:59.6"), 4, 0.2), .. Simulate(At("2024-05-12 08:00"), 2, 5)];

        var pieces = new ReplayPacer().Split([epochs.Select(Fixtures.ObservationsOnly).Joined()]).ToList();

        Assert.Equal([0, 0.2, 0.2, 0.2, 1, 5], pieces.Where(piece => piece.Data.Length > 0).Select(piece => piece.Pause.TotalSeconds));
        Assert.Equal(epochs.Select(Fixtures.ObservationsOnly), pieces.Where(piece => piece.Data.Length > 0).Select(piece => piece.Data));
    }

    [Theory]
    [InlineData(Outside.Septentrio, 1125)]
    [InlineData(Outside.Rtcm2, 185)]
    [InlineData("rtcm3/vrs_finland_msm4_missing_gps.rtcm3", 49)]
    [InlineData("rtcm3/ublox_f9p_msm7_4072_mixed_with_nmea_ubx.rtcm3", 157)]
    [InlineData("rtcm3/ephonly_2018_all_systems.rtcm3", 17)]
    public void A_capture_plays_whole_and_for_as_long_as_it_took(string capture, double seconds)
    {
        byte[] input = Outside.Bytes(capture);

        var pieces = new ReplayPacer().Split(input.Chunk(1000).Select(block => (ReadOnlyMemory<byte>)block)).ToList();

        AssertSameBytes(input, pieces.Select(piece => piece.Data).Joined());
        Assert.Equal(seconds, pieces.Sum(piece => piece.Pause.TotalSeconds), 1.0);
    }
}
