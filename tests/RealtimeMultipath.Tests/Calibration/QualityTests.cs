using System.Globalization;
using System.Text.Json.Nodes;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Quality;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

[Trait("Speed", "Slow")]
public sealed class QualityTests(QualityTests.Morning morning) : IClassFixture<QualityTests.Morning>, IDisposable
{
    // Where a simulated file has the code and the phase of each carrier.
    private const int Code1 = 3, Phase1 = 19, Code2 = 51;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("northumberland-2014/morp0320.14d.Z", "northumberland-2014/morp0320.14n.Z", null)]
    [InlineData("northumberland-2014/nslg0320.14d.Z", "northumberland-2014/nslg0320.14n.Z", null)]
    [InlineData("rosalia-2025/ract0020.25o.bz2", "rosalia-2025/brdc0020.25n.gz", true)]
    [InlineData("rosalia-2025/rref0020.25o.bz2", "rosalia-2025/brdc0020.25n.gz", false)]
    public void Real_code_multipath_is_that_of_the_closed_formula(string observations, string orbits, bool? isSevere)
    {
        (string unpacked, string navigation) = (_scratch["unpacked"], Outside.Data($"networks/{orbits}"));
        using (Stream from = Decompression.Open(Outside.Data($"networks/{observations}")), to = File.Create(unpacked))
        {
            from.CopyTo(to);
        }

        JsonNode station = Check(unpacked, navigation).Station;

        (double mp1, double mp2) = new ClosedFormula(unpacked, navigation).Metres();
        Assert.InRange((double)Signal(station, "G1C")["code_multipath_m"]! / mp1, 0.95, 1.05);
        Assert.InRange((double)Signal(station, "G2W")["code_multipath_m"]! / mp2, 0.95, 1.05);
        Assert.True(isSevere is null || isSevere == ((string?)station["verdict"]!["class"] == "severe"), $"{station["verdict"]}");
    }

    [Fact]
    public void The_verdict_names_the_direction_of_a_reflector()
    {
        JsonNode roof = Check(morning.Rinex("ROOF"), morning.Orbits).Station, open = Check(morning.Rinex("OPEN"), morning.Orbits).Station;

        Assert.Equal(("some", "east"), ((string?)roof["verdict"]!["class"], (string?)roof["verdict"]!["directions"]![0]));
        Assert.Contains("6 h of data show only a part of the sky", (string?)roof["verdict"]!["text"]);
        Assert.Equal("clean", (string?)open["verdict"]!["class"]);

        // The simulated receiver tracks from 7° up.
        Assert.All(open["obstruction_mask"]!.AsArray(), step => Assert.InRange((double?)step!["elevation_deg"] ?? 7, 2, 10));
    }

    [Fact]
    public void A_recording_gives_what_its_RINEX_gives()
    {
        JsonNode rinex = Check(morning.Rinex("ROOF"), morning.Orbits).Station, rtcm = Check(morning.Rtcm("ROOF"), morning.Orbits).Station;

        // The stream gives strength in sixteenths of a dB.
        (string Name, double Tolerance)[] fields =
            [("code_multipath_m", 0.005), ("signal_strength_dbhz", 0.07), ("completeness", 0.001), ("slips", 0)];
        Assert.All((string[])["G1C", "G2W", "R1C", "R2C", "E1C", "E5Q", "C2I", "C6I"], code => Assert.All(fields, field =>
            Assert.Equal((double)Signal(rinex, code)[field.Name]!, (double)Signal(rtcm, code)[field.Name]!, field.Tolerance)));
    }

    [Fact]
    public void Without_orbits_it_says_what_it_cannot_know()
    {
        (JsonNode station, string warnings, QualityReport report) = Check(morning.Rinex("ROOF"));
        report.WritePage(_scratch["page.html"]);

        JsonNode signal = Signal(station, "G1C");
        Assert.Equal((null, null, false), (signal["code_multipath_m"], signal["completeness"], (bool)signal["masked"]!));
        Assert.InRange((double)signal["unmasked_code_multipath_m"]!, 0.25, 0.35);
        Assert.Empty(station["obstruction_mask"]!.AsArray());
        Assert.Contains("no direction can be named", (string?)station["verdict"]!["text"]);
        Assert.Contains("no orbits for GPS, GLONASS, Galileo, BeiDou", warnings);
        Assert.DoesNotContain("<svg", File.ReadAllText(_scratch["page.html"]));
    }

    [Fact]
    public void Slips_gaps_and_outages_are_counted_and_neither_they_nor_clock_steps_pass_for_multipath()
    {
        static bool IsOut(int epoch) => epoch is >= 500 and < 572;
        JsonNode sound = Signal(Check(Rewritten("OPEN", (epoch, line) => IsOut(epoch) ? null : line), morning.Orbits).Station, "G1C");

        // The strongest satellite at 02:00 stays high for the next half hour.
        string[] lines = File.ReadAllLines(morning.Rinex("OPEN"));
        string high = lines.SkipWhile(line => !line.StartsWith("> 2024 05 06 02 00", StringComparison.Ordinal)).Skip(1)
            .TakeWhile(line => line[0] == 'G').MaxBy(line => Rtklib.Number(line[35..49]))![..3];
        string Spoil(int epoch, string line)
        {
            line = epoch >= 300 && line[0] == 'G' ? Add(Add(line, Code1, 299_792.458), Code2, 299_792.458) : line;
            return !line.StartsWith(high, StringComparison.Ordinal) ? line
                : epoch is 260 or 261 ? high
                : Add(line, Phase1, (epoch >= 245 ? 1 : 0) + (epoch >= 280 ? 1000 : 0));
        }

        JsonNode station = Check(Rewritten("OPEN", (epoch, line) => IsOut(epoch) ? null : Spoil(epoch, line)), morning.Orbits).Station;

        JsonNode spoilt = Signal(station, "G1C");
        Assert.Equal((648, 72, 1), ((int)station["epochs"]!, (int)station["missing_epochs"]!, (int)station["outages"]!));
        Assert.Equal(((int)sound["slips"]! + 2, 1), ((int)spoilt["slips"]!, (int)spoilt["gaps"]!));
        Assert.Equal(0.9, (double)spoilt["completeness"]!, 0.02);
        Assert.Equal((double)sound["code_multipath_m"]!, (double)spoilt["code_multipath_m"]!, 0.01);
    }

    [Fact]
    public void One_carrier_gives_a_verdict_from_signal_strength_and_without_that_none()
    {
        (JsonNode single, string warnings, _) = Check(Rewritten("ROOF", (_, line) => line[0] == '>' ? line : line[..49]), morning.Orbits);
        JsonNode bare = Check(Rewritten("OPEN", (_, line) => line[0] == '>' ? line : line[..34]), morning.Orbits).Station;

        Assert.Null(Signal(single, "G1C")["code_multipath_m"]);
        Assert.Contains("no code multipath for GPS 1C", warnings);
        Assert.Equal("east", (string?)single["verdict"]!["directions"]![0]);
        Assert.Contains("cannot be judged", (string?)bare["verdict"]!["text"]);
    }

    [Fact]
    public void A_wrong_header_position_does_not_turn_the_sky()
    {
        string moved = string.Concat(File.ReadLines(morning.Rinex("ROOF")).Select(line =>
            (line.Contains("APPROX POSITION") ? "  4127445.8715  1206915.1282  4695541.0781" + line[42..] : line) + "\n"));

        (JsonNode station, string warnings, _) = Check(_scratch.Write("moved.obs", moved), morning.Orbits);

        Assert.Matches(@"stated position is \d{3} km from", warnings);
        Assert.Equal(1, (double)Signal(station, "G1C")["completeness"]!, 0.001);
    }

    private static JsonNode Signal(JsonNode station, string name) =>
        station["signals"]!.AsArray().Single(signal => $"{signal!["system"]}{signal["code"]}" == name)!;

    private static string Add(string line, int at, double amount) => line.Remove(at, 14)
        .Insert(at, (Rtklib.Number(line.Substring(at, 14)) + amount).ToString("F3", CultureInfo.InvariantCulture).PadLeft(14));

    private static (JsonNode Station, string Warnings, QualityReport Report) Check(params string[] inputs)
    {
        var report = QualityReport.Of(new Catalog(inputs, null, Gains.Quiet), null, Gains.Quiet);
        return (JsonNode.Parse(QualityJson.Of(report))!["stations"]!.AsArray().Single()!, string.Join('\n', report.Warnings), report);
    }

    /// <param name="change">Gets each line after the header with its epoch's number, and drops it with null.</param>
    private string Rewritten(string station, Func<int, string, string?> change)
    {
        int epoch = -1;
        string path = _scratch[$"{station}.obs"];
        File.WriteAllLines(path, File.ReadLines(morning.Rinex(station))
            .Select(line => (epoch += line[0] == '>' ? 1 : 0) < 0 ? line : change(epoch, line)).OfType<string>());
        return path;
    }

    /// <summary>Six simulated hours of a station with a reflector to the east, and of one in the open.</summary>
    public sealed class Morning : IDisposable
    {
        private readonly Scratch _scratch = new();

        public Morning()
        {
            Site[] sites = [new("ROOF", 0, 0, 110, new Roof(new Reflector(1.1, 0.3, 90, 30))), new("OPEN", 1, 0, 110, new Roof())];
            new NetworkSimulation(new Scenario(21) { Sites = sites, Hours = 6, WriteTruth = false }, _scratch.Folder).Write(1, _ => { });
        }

        public string Orbits => _scratch["rinex/2024-05-06/BRDC_2024-05-06.nav"];

        public string Rinex(string station) => _scratch[$"rinex/2024-05-06/{station}_2024-05-06.obs"];

        public string Rtcm(string station) => _scratch[$"rtcm/2024-05-06/{station}_2024-05-06.rtcm3"];

        public void Dispose() => _scratch.Dispose();
    }
}
