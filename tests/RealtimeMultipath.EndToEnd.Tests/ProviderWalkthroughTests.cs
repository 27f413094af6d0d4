using System.Globalization;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MathNet.Numerics.Statistics;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>
/// The commands of docs/provider-walkthrough.md, on a simulated archive and a caster that plays its second day. The archive has names of
/// nine characters and the caster of four. Only addresses are changed, and a probe is ended once it has heard enough.
/// </summary>
public sealed class ProviderWalkthroughTests(ITestOutputHelper output) : IDisposable
{
    private const int EpochsPerProbe = 20;
    private const int EpochMilliseconds = 100;

    private readonly Scratch _scratch = new();
    private readonly Belongings _owned = new();
    private readonly HabitCaster _caster = new() { Gate = (user, _) => user == "me" ? null : HabitCaster.Unauthorized };
    private readonly Dictionary<string, Queue<byte[]>> _epochsByMount = [];
    private readonly List<string> _variables = [];
    private readonly List<string> _probes = [];
    private Child? _service;
    private int _port;
    private HttpClient _api = null!;

    public void Dispose()
    {
        _owned.Dispose();
        _caster.Dispose();
        _scratch.Dispose();
    }

    [Theory]
    [InlineData(5)]
    [InlineData(60, Explicit = true)]
    public async Task A_network_goes_from_its_archive_to_its_audit_with_no_name_typed(int stations)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The walkthrough is written for a Unix shell.");
        string page = File.ReadAllText(Outside.InRepository("docs/provider-walkthrough.md"));
        string[] commands = [.. Regex.Matches(page, @"(?m)^\$ (.+)$").Select(line => line.Groups[1].Value)];
        Assert.DoesNotContain(commands, command => Regex.IsMatch(command, @"S\d\d\d"));
        await SetUp(stations);

        foreach (string command in commands)
        {
            output.WriteLine($"$ {command}");
            output.WriteLine(await Follow(command));
        }

        string[] maps = Directory.GetFiles(_scratch["maps"]);
        Assert.NotEmpty(maps);
        AssertTheRankingFollowsTheTruth(stations);
        AssertOnlyTheTrialMountWasCorrectedBeforeGoingLive();
        AssertTheArchiveIsCorrectedWhereThereIsAMap(maps);
        AssertEachAuditNamesItsMap(maps);
    }

    private static string StationOf(string map) => Path.GetFileNameWithoutExtension(map);

    private static string MountOf(string station) => station[..4];

    // The simulator begins each epoch with the station's position.
    private static IEnumerable<byte[]> EpochsOf(byte[] stream)
    {
        int[] starts = [.. NaiveRtcm3.Frames(stream).Where(frame => frame.Type == 1005).Select(frame => frame.Start)];
        return starts.Zip(starts.Skip(1), (start, end) => stream[start..end]);
    }

    private async Task SetUp(int stations)
    {
        await Product.Output("simulate", "-o", _scratch.Folder, "--network", $"{stations}", "--gps-only");
        foreach (string file in Directory.GetFiles(_scratch["rtcm/2024-05-07"]).Order())
        {
            string mount = MountOf(Path.GetFileName(file));
            _epochsByMount[mount] = new Queue<byte[]>(EpochsOf(File.ReadAllBytes(file)));
            _caster.Add($"STR;{mount};;RTCM 3.3;1005(30),1019,1076(30);2;GPS;N;DEU;51.8;12.2;0;0;;none;B", _epochsByMount[mount].Dequeue());
        }

        _caster.Add("STR;EPH;;RTCM 3.3;1019;0;GPS;N;DEU;51.8;12.2;0;0;;none;B", []);
        _scratch.Write("bin/rtmultipath", $"#!/bin/sh\nexec '{string.Join("' '", Product.Command)}' \"$@\"\n");
        await Child.Run("chmod", ["+x", _scratch["bin/rtmultipath"]]);
    }

    /// <returns>What the command has printed.</returns>
    private async Task<string> Follow(string command)
    {
        if (Regex.IsMatch(command, "^[A-Z]+="))
        {
            _variables.Add(command);
            return "";
        }

        if (command.EndsWith('&'))
        {
            return await Serve(command.TrimEnd('&'));
        }

        if (command.StartsWith("rtmultipath probe", StringComparison.Ordinal))
        {
            return await Probe(command);
        }

        // The audit of a running service ends up to a minute before the present, and this one has hardly run for that long.
        if (command.Contains("rtmultipath audit", StringComparison.Ordinal))
        {
            (await _service!.Signal("TERM")).Succeeded();
        }

        Child child = await Type(command).Finish();
        child.Succeeded();
        if (command.StartsWith("cp ", StringComparison.Ordinal))
        {
            await AwaitLiveMaps();
        }

        return child.Errors.Text + child.Output.Text;
    }

    private Child Type(string command)
    {
        command = command.Replace("caster.example:2101", $"127.0.0.1:{_caster.Port}", StringComparison.Ordinal)
            .Replace("localhost:2101", $"127.0.0.1:{_port}", StringComparison.Ordinal);
        string[] lines = ["set -e -o pipefail", $"cd '{_scratch.Folder}'", "PATH=$PWD/bin:$PATH", .. _variables, command];
        (string, string)[] listeners = [("RTMULTIPATH_Caster__Listen", Product.AnyPort), ("RTMULTIPATH_Web__Listen", Product.AnyPort)];
        return _owned.Add(new Child(Outside.Program("bash"), ["-c", string.Join('\n', lines)], listeners));
    }

    private async Task<string> Serve(string command)
    {
        _service = Type($"exec {command}");
        _port = await _service.Port();
        string page = (await _service.Errors.Says(@"(http://127\.0\.0\.1:\d+)")).Groups[1].Value;
        _api = _owned.Add(new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri($"{page}/api/v1/") });

        // Large maps load behind the streams.
        await _service.Errors.Says("is on trial", times: Directory.GetFiles(_scratch["trial"], "*.map").Length);
        await PlayUntil(stations => stations.All(station => (string)station["state"]! == "relaying"));
        return _service.Errors.Text;
    }

    // The service takes up the maps, and notes that in its journal, a few seconds after they were copied.
    private async Task AwaitLiveMaps()
    {
        string[] maps = Directory.GetFiles(_scratch["maps"]);
        await PlayUntil(stations => stations.Count(station => (string)station["state"]! == "correcting") == maps.Length);
        foreach (string map in maps)
        {
            await Poll.Until(async () =>
            {
                await PlayEpoch();
                JsonNode[] journal = (await Get($"stations/{MountOf(StationOf(map))}/maps")).All("journal");
                return journal.Any(entry => (string?)entry["state"] == "applied");
            }, EpochMilliseconds);
        }
    }

    private async Task<string> Probe(string command)
    {
        static int RoversOf(JsonNode[] stations) => stations.Sum(station => (int)station["rovers"]!);
        await PlayUntil(stations => RoversOf(stations) == 0);
        Child probe = Type($"exec {command}");
        await PlayUntil(stations => RoversOf(stations) == 2);
        int played = 0;
        await PlayUntil(_ => ++played == EpochsPerProbe);
        (await probe.Signal("TERM")).Succeeded();
        _probes.Add(probe.Output.Text);
        return probe.Errors.Text + probe.Output.Text;
    }

    private Task PlayUntil(Func<JsonNode[], bool> isReached) => Poll.Until(
        async () =>
        {
            await PlayEpoch();
            return isReached((await Get("status")).All("stations"));
        },
        EpochMilliseconds);

    private Task PlayEpoch() => Task.WhenAll(_epochsByMount.Select(mount => _caster.Send(mount.Key, mount.Value.Dequeue())));

    private async Task<JsonNode> Get(string route) => JsonNode.Parse(await _api.GetStringAsync(route))!;

    private void AssertTheRankingFollowsTheTruth(int stations)
    {
        IEnumerable<string[]> Rows(string file) => File.ReadLines(_scratch[file]).Skip(1).Select(line => line.Split(','));
        var truthMm = Rows("truth/multipath.csv").ToDictionary(row => row[0], row => double.Parse(row[1], CultureInfo.InvariantCulture));
        double[] worstFirstMm = [.. Rows("ranking/ranking.csv").Select(row => truthMm[row[1]])];

        double correlation = Correlation.Spearman(worstFirstMm, Enumerable.Range(0, stations).Select(place => (double)-place));

        output.WriteLine(FormattableString.Invariant($"The ranking's correlation with the truth is {correlation:0.000}."));
        Assert.True(correlation >= 0.8, $"It is only {correlation}.");
    }

    // Each probe compares the main mount with the trial mount: they differ while the map is on trial, and agree once it is live.
    private void AssertOnlyTheTrialMountWasCorrectedBeforeGoingLive()
    {
        static int ChangedOnL1(string probe) =>
            int.Parse(Regex.Match(probe, @"(?m)^L1 +\d+ +(\d+)").Groups[1].Value, CultureInfo.InvariantCulture);

        Assert.Equal([true, false], _probes.Select(probe => ChangedOnL1(probe) > 0));
    }

    private void AssertTheArchiveIsCorrectedWhereThereIsAMap(string[] maps)
    {
        foreach (string original in Directory.GetFiles(_scratch["archive"], "*", SearchOption.AllDirectories))
        {
            string corrected = _scratch[$"corrected/{Path.GetRelativePath(_scratch["archive"], original)}"];
            bool hasMap = maps.Any(map => Path.GetFileName(original).StartsWith(StationOf(map), StringComparison.Ordinal));
            Assert.Equal(hasMap, !File.ReadAllBytes(original).AsSpan().SequenceEqual(File.ReadAllBytes(corrected)));
        }
    }

    private void AssertEachAuditNamesItsMap(string[] maps) => Assert.All(maps, map =>
    {
        string folder = _scratch[$"audits/{MountOf(StationOf(map))}"];
        Assert.Contains(Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(map))), File.ReadAllText($"{folder}/audit.html"));
        Assert.True((double)Results.Read($"{folder}/audit.json")["corrected_seconds"]! > 0, $"{folder} shows no correction.");
    });
}
