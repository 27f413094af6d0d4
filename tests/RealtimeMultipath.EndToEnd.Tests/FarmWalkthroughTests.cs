using System.Text.RegularExpressions;
using RealtimeMultipath.Gnss;
using static RealtimeMultipath.EndToEnd.Tests.FarmBase;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The walkthrough for an RTKBase, on simulated UBX. The test plays the receiver. Only the page's addresses are changed.</summary>
public sealed class FarmWalkthroughTests(ITestOutputHelper output) : IDisposable
{
    private const int Hours = 5;
    private const int RoverHours = 2;
    private const string ShownPassword = "mp8ey35krkugx7vr";
    private static readonly string[] Days = ["2024-05-06", "2024-05-07", "2024-05-08"];

    private readonly Scratch _scratch = new();
    private readonly Switchboard _receiver = new();

    public void Dispose()
    {
        _receiver.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public async Task Its_commands_lead_from_nothing_to_more_fixes_for_RTKLIB()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The walkthrough is written for a Unix shell.");
        _ = Outside.Program("rnx2rtkp");
        await Product.Output(
            "simulate", "-o", _scratch["sim"], "--scene", "forest", "--stations", "DESS,HELP,CHEK", "--signals", "f9p",
            "--hours", $"{Hours}", "--days", "3", "--ubx", "DESS,HELP");
        File.Move(Log("HELP", day: 0), _scratch["monday.ubx"]);
        File.Move(Log("HELP", day: 1), _scratch["tuesday.ubx"]);
        Array.ForEach(["monday.ubx", "tuesday.ubx"], name => File.SetLastWriteTimeUtc(_scratch[name], DateTime.UtcNow.AddHours(-1)));
        ShownCommand[] commands = Commands();
        Assert.Equal(4, commands.Length);

        string password;
        using (Child init = Type(commands[0].Line))
        {
            using Peer call = await _receiver.Answer();
            await call.Say(File.ReadAllBytes(Log("DESS", day: 0))[..60_000]);
            (await init.Finish()).Succeeded();
            password = Regex.Match(init.Output.Text, @"password (\w+)\.").Groups[1].Value;
            Assert.Equal(16, password.Length);
            commands[0].AssertShownIn(init.Errors.Text + init.Output.Text.Replace(password, ShownPassword), figuresVary: false);
        }

        using Child serve = Type(commands[1].Line.TrimEnd('&'));
        using (Peer call = await _receiver.Answer())
        {
            await call.Say([.. File.ReadAllBytes(Log("DESS", day: 0)), .. File.ReadAllBytes(Log("DESS", day: 1))]);
            await Poll.Until(() => Task.FromResult(LastHour(RecordingOf(_scratch, "BASE", Days[1])) > Hours - 0.01));
            await commands[1].WaitUntilShownIn(serve.Errors);
            foreach (ShownCommand command in commands[2..])
            {
                using Child child = await Type(command.Line).Finish();
                child.Succeeded();
                output.WriteLine(child.Output.Text);

                // The recording may still lack its last epoch, which changes the last digits.
                command.AssertShownIn(child.Errors.Text + child.Output.Text, figuresVary: true);
            }
        }

        await serve.Errors.Says("BASE: new map");
        Assert.Contains(" 401 ", await AskForRovers(serve, "farmer:wrong"));
        Assert.Contains(" 200 ", await AskForRovers(serve, $"farmer:{password}"));
        (double raw, double clean) = await RightFixPercentsOnThirdDay(serve);
        output.WriteLine($"RTKLIB fixes {raw:0.0} % rightly from the raw mount, and {clean:0.0} % from the clean one.");
        Assert.InRange(raw, 0, 30);
        Assert.InRange(clean, 70, 100);
    }

    [Theory]
    [InlineData("51,84 12,24 110")]
    [InlineData("3859272.5,837224.9,4991909.9")]
    public async Task A_position_that_is_no_latitude_and_longitude_is_refused(string position)
    {
        using Child init =
            await Product.Run("init", _scratch["c.json"], "--source", $"tcp://127.0.0.1:{_receiver.Port}", "--llh", position);

        Assert.Equal(2, init.ExitCode);
        Assert.Contains("not latitude, longitude and ellipsoidal height", init.Errors.Text);
    }

    private static async Task<string> AskForRovers(Child serve, string login)
    {
        int port = (int)Rtklib.Number((await serve.Errors.Says(@"the page is at http://127\.0\.0\.1:(\d+)/")).Groups[1].Value);
        return await Peer.Ask(port, $"GET /api/v1/stations/BASE/rovers HTTP/1.0\r\nHost: 127.0.0.1\r\n{Peer.Basic(login)}\r\n");
    }

    private string Log(string station, int day) => _scratch[$"sim/ubx/{station}/{station}_{Days[day]}.ubx"];

    private ShownCommand[] Commands()
    {
        string page = File.ReadAllText(Outside.InRepository("docs/rtkbase-walkthrough.md"))
            .Replace("localhost:5015", $"127.0.0.1:{_receiver.Port}");
        page = Regex.Replace(page, @"0\.0\.0\.0:\d+", Product.AnyPort);
        return ShownCommand.AllIn(page);
    }

    // The page lets the user choose between waiting for the scheduled run and starting one. The test takes the second way.
    private Child Type(string command)
    {
        string line = Regex.Replace(command, "^rtmultipath", $"'{string.Join("' '", Product.Command)}'");
        return new Child(
            Outside.Program("bash"), ["-c", $"cd '{_scratch.Folder}' && exec {line}"], ("RTMULTIPATH_Calibration__Scheduled", "false"));
    }

    private async Task<(double Raw, double Clean)> RightFixPercentsOnThirdDay(Child serve)
    {
        // The service may have hung up on the silent receiver while the map was made, so only the call that is answered counts.
        byte[] log = File.ReadAllBytes(Log("DESS", day: 2));
        using Peer call = await AnswerUntilCorrecting(serve, log[..30_000]);
        using Peer raw = await Peer.Rover(await serve.Port(), "BASE_RAW");
        using Peer clean = await Peer.Rover(await serve.Port(), "BASE_CLEAN");
        await call.Say(log[30_000..(log.Length / 2)]);
        await Poll.Until(() => Task.FromResult(LastHour(raw.Heard.Bytes) > RoverHours && LastHour(clean.Heard.Bytes) > RoverHours));
        return (await RightFixPercent("raw", raw.Heard.From(14)), await RightFixPercent("clean", clean.Heard.From(14)));
    }

    private async Task<Peer> AnswerUntilCorrecting(Child serve, byte[] start)
    {
        while (true)
        {
            Peer call = await _receiver.Answer();
            Task ended = call.Heard.End();
            await Record.ExceptionAsync(() => call.Say(start));
            if (await Task.WhenAny(ended, serve.Errors.Says("BASE: correcting")) != ended)
            {
                return call;
            }

            call.Dispose();
        }
    }

    private async Task<double> RightFixPercent(string name, byte[] stream)
    {
        Dictionary<string, Ecef> truth = File.ReadLines(_scratch["sim/truth/coordinates.csv"]).Skip(1).Select(line => line.Split(','))
            .ToDictionary(row => row[0], row => new Ecef(Rtklib.Number(row[1]), Rtklib.Number(row[2]), Rtklib.Number(row[3])));
        Rtklib station = await Rtklib.Decode(_scratch.Write($"{name}.rtcm3", stream), new DateTime(2024, 5, 8), _scratch[name]);
        var epochs = await Rtklib.Relative(
            $"-p 2 -i -f 2 -m 15 -sys G -ts 2024/05/08 00:15:00 -te 2024/05/08 0{RoverHours}:00:00",
            truth["DESS"].ToString(),
            _scratch[$"sim/check/{Days[2]}/CHEK_{Days[2]}.obs"],
            station.ObservationPath,
            _scratch[$"sim/rinex/{Days[2]}/BRDC_{Days[2]}.nav"]);
        int right = epochs.Count(
            one => one.IsFixed && truth["CHEK"].DistanceTo(new(one.Position[0], one.Position[1], one.Position[2])) < 0.1);
        int halfMinutes = (RoverHours * 120) - 30 + 1;
        return 100.0 * right / halfMinutes;
    }
}
