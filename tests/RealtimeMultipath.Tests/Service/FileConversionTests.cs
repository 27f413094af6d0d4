using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Service.Tools.Converting;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Tests.Rtcm.Converting;

namespace RealtimeMultipath.Tests.Service;

public sealed class FileConversionTests : IDisposable
{
    private static readonly byte[] Stream = Simulate(Today, 12).Joined();

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void An_output_is_packed_as_its_name_says_and_a_Hatanaka_name_is_refused()
    {
        string input = _scratch.Write("roof.rtcm3", Stream);

        Convert(input, "roof.obs.gz");

        Assert.All(["roof.obs.gz", "roof.nav.gz"], name => Assert.Equal([0x1F, 0x8B], File.ReadAllBytes(_scratch[name])[..2]));
        Assert.NotEmpty(NavigationFile.Read(_scratch["roof.nav.gz"]).Ephemerides);
        Assert.Contains("Hatanaka", Assert.Throws<InputException>(() => Convert(input, "roof.crx.gz")).Message);
    }

    [Fact]
    public void RINEX_has_the_station_the_strength_the_Doppler_and_the_slips()
    {
        byte[] Epoch(int second, double lockSeconds) => ConverterBench.Frame(
            1077, Today.AddSeconds(second), false, ConverterBench.Signal("G01 1C", lockSeconds) with { RateMetresPerSecond = -190.2937 });
        string input = _scratch.Write(
            "roof.rtcm3", [.. NaiveRtcm3.Without(Stream, frame => frame.Type > 1070), .. Epoch(0, 9), .. Epoch(1, 0.5)]);

        Convert(input, "roof.obs");

        string[] lines = File.ReadAllLines(_scratch["roof.obs"]);
        Assert.Contains(lines, line => line.StartsWith("G    4 C1C L1C D1C S1C", StringComparison.Ordinal));
        Assert.Contains(lines, line => line.Contains("RTMULTIPATH SIMULATO", StringComparison.Ordinal));
        Assert.Equal("> 2026 11 04 10 20 31.0000000  0  1", lines[^2]);
        Assert.Equal((' ', '1'), (lines[^3][33], lines[^1][33]));
        Assert.Equal("1000.000          44.000", lines[^1][35..].Trim());
        Assert.NotEmpty(NavigationFile.Parse(File.ReadAllText(_scratch["roof.nav"]), "nav").Ephemerides);
        using FileStream written = File.OpenRead(_scratch["roof.obs"]);
        Ecef position = new ObservationReader(written, "obs").Header.Position!.Value;
        Assert.Equal(0, position.DistanceTo(SimulatedStation.ExampleNetwork[0].Position), 0.001);
    }

    [Theory]
    [InlineData("in.rtcm3", "in.rtcm3")]
    [InlineData("in.rtcm3", "link/in.rtcm3")]
    [InlineData("in.nav", "in.obs")]
    public void An_input_is_never_replaced(string input, string output)
    {
        Directory.CreateSymbolicLink(_scratch["link"], _scratch.Folder);
        string path = _scratch.Write(input, Stream);

        Assert.Contains("never replaces", Assert.Throws<InputException>(() => Convert(path, output)).Message);
        AssertSameBytes(Stream, File.ReadAllBytes(path));
        Assert.Single(Directory.GetFiles(_scratch.Folder));
    }

    [Fact]
    public void A_recording_without_orbits_or_a_position_needs_a_date_and_takes_a_position()
    {
        string input = _scratch.Write("bare.rtcm3", Simulate(At("2024-05-06 07:08:00"), 12).Joined().ObservationsOnly());
        CorrectorOptions known = new() { Date = new StartDate(At("2024-05-06 12:00"), HasHour: false), Assumed = new StationInfo(Site) };

        Assert.Contains("Give --date", Assert.Throws<InputException>(() => Convert(input, "bare.obs")).Message);
        Assert.Contains("12 epochs from 2024-05-06T07:08:00", Convert(input, "bare.obs", known: known).Written.Single());
        Convert(input, "out.rtcm3", OutputFormat.Msm4, known);

        List<NaiveRtcm3> frames = NaiveRtcm3.Frames(File.ReadAllBytes(_scratch["out.rtcm3"]));
        Assert.Equal([0, 31], frames.Index().Where(pair => pair.Item.Type == 1005).Select(pair => pair.Index));
    }

    [Fact]
    public void What_is_left_out_is_named_and_a_file_without_a_result_is_not_written()
    {
        ConversionReport report = Convert(_scratch.Write("in.rtcm3", [.. "$GPTXT\r\n"u8, .. Stream]), "old.rtcm3", OutputFormat.Legacy);
        string galileo = _scratch.Write("galileo.rtcm3", NaiveRtcm3.Without(Stream, frame => frame.Type == 1076));

        Assert.Contains("(GPS 5Q; Galileo 1C 7Q 5Q; BeiDou 2I 6I)", report.LeftOut[0]);
        Assert.Equal("8 bytes that are no whole RTCM frame", report.LeftOut[1]);
        Assert.Contains(
            "no observation is left", Assert.Throws<InputException>(() => Convert(galileo, "none", OutputFormat.Legacy)).Message);
        Assert.False(File.Exists(_scratch["none"]));
    }

    [Theory]
    [InlineData("roof1230.24o", "roof1230.24p")]
    [InlineData("ROOF00DEU_R_20241230000_01D_30S_MO.rnx", "ROOF00DEU_R_20241230000_01D_MN.rnx")]
    [InlineData("roof.rnx", "roof.nav")]
    [InlineData("roof.nav", "roof.nav.nav")]
    public void The_navigation_file_gets_the_usual_name(string observations, string navigation) =>
        Assert.Equal(navigation, FileConversion.NavigationPathOf(observations));

    private ConversionReport Convert(string input, string output, OutputFormat? format = null, CorrectorOptions? known = null) =>
        FileConversion.Run(new ConversionJob(input, _scratch[output], new() { Format = format }, known ?? new()), new TestClock());
}
