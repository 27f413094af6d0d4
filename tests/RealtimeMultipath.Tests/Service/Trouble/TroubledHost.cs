using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Service.Trouble;

/// <summary>
/// The real service with one simulated station and one rover, on a host whose clock can be set, which can be killed, and whose disk can
/// fill up. Every epoch that the rover gets is checked for steps.
/// </summary>
internal sealed class TroubledHost : IAsyncDisposable
{
    private static readonly string[] CorrectionFiles = ["corrections.0", "corrections.1"];

    private readonly bool _hasOrbitFiles;
    private Dictionary<string, byte[]> _notedCorrections = [];
    private SimulatedStation _station = SimulatedStation.Example(seed: 7);
    private DateTime _orbitDay;
    private Peer? _source;
    private Peer? _rover;
    private TimeSpan _falselyPassed;
    private int _heardBytes;
    private bool _isDiskFull;

    /// <param name="hasOrbitFiles">The stream then has no ephemerides.</param>
    public TroubledHost(bool hasOrbitFiles = false)
    {
        _hasOrbitFiles = hasOrbitFiles;
        WriteMap(sign: 1);
    }

    public Scratch Scratch { get; } = new();

    public SteppedClock Clock { get; } = new(new DateTimeOffset(2026, 11, 4, 10, 20, 12, TimeSpan.Zero));

    public TestLog Log { get; } = new();

    public RoverMemory Rover { get; } = new();

    public RelayService Service { get; private set; } = null!;

    /// <summary>Keys beside Caster, Stations, Orbits and Recording, each with its comma.</summary>
    public string MoreSettings { get; set; } = "";

    /// <summary>Keys of Recording, each with its comma.</summary>
    public string RecordingSettings { get; set; } = "";

    /// <summary>Which of the two maps is the right one to apply.</summary>
    public int MapSign { get; set; }

    /// <summary>The true time, and that of the next epoch.</summary>
    public GpsTime Now => GpsTime.FromUtc(Clock.Passing.GetUtcNow() - _falselyPassed);

    public string[] RecordedDays => [.. Directory.GetDirectories(Scratch["data/recordings/v1"]).Select(Path.GetFileName).Order()!];

    /// <summary>It depends on the direction, so that a wrong date shows.</summary>
    public static MultipathMap Map(int sign) =>
        MultipathMap.Sample(new(), SkyGrid.Regular(5, 1), Bands.All, (look, _) => sign * Millimetres(look));

    public void WriteMap(int sign)
    {
        MapSign = sign;
        MapFile.Save(Map(sign), Scratch["a.map"]);
    }

    public async Task Start()
    {
        WriteOrbits();
        Service = new RelayService(SettingsFile.Read(Configure()), Clock, Log);
        await Service.StartAsync(default);
        await Connect();
    }

    public async Task Connect()
    {
        _source = await Peer.Source(Service.Addresses[0].Port, "A");
        await Poll.Until(() => Task.FromResult(Service.Stations.Single().Pipeline.Output.IsOnline), everyMilliseconds: 1);
    }

    public async Task Disconnect()
    {
        _source!.HangUp();
        await _source.Heard.End();
        await Poll.Until(() => Task.FromResult(!Service.Stations.Single().Pipeline.Output.IsOnline), everyMilliseconds: 1);
        DropPeers();
    }

    /// <summary>No time passes meanwhile, so that how far a ramp gets across a restart does not depend on this machine's speed.</summary>
    public async Task Stop()
    {
        DropPeers();
        await Service.DisposeAsync().AsTask().WaitAsync(Transcript.Patience);
    }

    /// <summary>The data directory stays as it is at this moment: what the service writes as it stops is thrown away.</summary>
    /// <param name="missesLastEpoch">The kill comes between the last epoch and the note of its corrections.</param>
    public async Task Kill(bool missesLastEpoch = false)
    {
        Dictionary<string, byte[]> corrections = missesLastEpoch ? _notedCorrections : NoteCorrections();
        Directory.Move(Scratch["data"], Scratch["killed"]);
        await Stop();
        if (Directory.Exists(Scratch["data"]))
        {
            Directory.Delete(Scratch["data"], recursive: true);
        }

        Directory.Move(Scratch["killed"], Scratch["data"]);
        foreach ((string name, byte[] content) in corrections)
        {
            File.WriteAllBytes(Scratch[$"data/{name}"], content);
        }
    }

    /// <summary>Sends an epoch every second.</summary>
    /// <returns>How the last one came out.</returns>
    public async Task<EpochOutcome> Play(int seconds)
    {
        EpochOutcome outcome = default;
        for (int i = 0; i < seconds; i++)
        {
            if (i == seconds - 1)
            {
                _notedCorrections = NoteCorrections();
            }

            outcome = await Send();
            Clock.Passing.Advance(TimeSpan.FromSeconds(1));
        }

        return outcome;
    }

    /// <summary>The station describes itself only in every tenth epoch, and the service will have missed that one.</summary>
    public void MissDescription() => _station.NextEpoch(Now);

    /// <summary>Sends the epoch of this very moment.</summary>
    public async Task<EpochOutcome> Send()
    {
        GpsTime now = Now;
        byte[] epoch = _station.NextEpoch(now);
        epoch = _hasOrbitFiles ? NaiveRtcm3.Without(epoch, frame => frame.EphemerisOf() is not null) : epoch;
        if (_rover is null)
        {
            _rover = await Peer.Rover(Service.Addresses[0].Port, "A");
            _heardBytes = 14;
        }

        await _source!.Say(epoch);
        await _rover.Heard.Reaches(_heardBytes + epoch.Length);
        byte[] heard = _rover.Heard.From(_heardBytes);
        _heardBytes += epoch.Length;
        return Rover.Hear(epoch, heard, now, satellite => MapSign * Millimetres(_station.Truth(satellite, now).Look));
    }

    /// <summary>Lets time pass without firing each timer thousands of times, and then does what is due.</summary>
    public async Task Skip(TimeSpan span)
    {
        Clock.Passing.AdjustTime(Clock.Passing.GetUtcNow() + span);
        WriteOrbits();

        // A new simulator begins with the ephemerides, which a real stream would have sent in the meantime.
        _station = SimulatedStation.Example(seed: 7);
        await Service.SettleAsync();
    }

    /// <summary>Both of the host's clocks jump ahead, as a virtual machine's may, while no time passes for the receiver.</summary>
    public void JumpWithUptime(TimeSpan span)
    {
        _falselyPassed += span;
        Clock.Passing.AdjustTime(Clock.Passing.GetUtcNow() + span);
    }

    /// <summary>No recording, state or correction can be written. What is there stays.</summary>
    public async Task SetDiskFull(bool isFull)
    {
        if (isFull == _isDiskFull)
        {
            return;
        }

        // A folder stands where each new file would go, and the corrections go to the device that is always full.
        _isDiskFull = isFull;
        await Service.SettleAsync();
        string temporary = Scratch[$"data/state.json.{Environment.ProcessId}.tmp"];
        if (isFull)
        {
            Directory.CreateDirectory(temporary);
        }
        else
        {
            Directory.Delete(temporary);
        }

        foreach (string path in CorrectionFiles.Select(name => Scratch[$"data/{name}"]))
        {
            File.Delete(path);
            if (isFull)
            {
                File.CreateSymbolicLink(path, "/dev/full");
            }
        }

        Configure();
        await Service.ReloadAsync();
        await Service.SettleAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await (Service is null ? Task.CompletedTask : Stop());
        Scratch.Dispose();
        Assert.DoesNotContain("unexpectedly", Log.Lines.Text);
        Assert.DoesNotContain("Please report", Log.Lines.Text);
    }

    private static double Millimetres(LookAngle look) =>
        20 + (10 * Math.Cos(double.DegreesToRadians(look.ElevationDegrees)) * Math.Sin(double.DegreesToRadians(look.AzimuthDegrees)));

    private Dictionary<string, byte[]> NoteCorrections()
    {
        Service.SaveCorrections();
        return CorrectionFiles.Where(name => !_isDiskFull && File.Exists(Scratch[$"data/{name}"]))
            .ToDictionary(name => name, name => File.ReadAllBytes(Scratch[$"data/{name}"]));
    }

    private string Configure() => Scratch.Write("config.json", $$"""
        {
          {{MoreSettings}}
          "Orbits": "orbits/",
          "Recording": { {{RecordingSettings}} "MinFreeMB": {{(_isDiskFull ? "1e9" : "0")}} },
          "Caster": { "Listen": "127.0.0.1:0" },
          "Stations": [{ "Mount": "A", "SourcePassword": "pw", "Map": "a.map", "NoDataTimeoutSeconds": 86400 }]
        }
        """);

    // As a daily download would: today's and tomorrow's orbits.
    private void WriteOrbits()
    {
        Directory.CreateDirectory(Scratch["orbits"]);
        if (!_hasOrbitFiles || _orbitDay == Now.Calendar.Date)
        {
            return;
        }

        _orbitDay = Now.Calendar.Date;
        IEnumerable<Ephemeris> orbits =
            from hour in Enumerable.Range(0, 24)
            from constellation in Constellation.All
            from satellite in constellation.Satellites
            select constellation.EphemerisAt(satellite, GpsTime.FromCalendar(_orbitDay.AddHours(2 * hour)));
        AtomicFile.WriteText(Scratch["today.nav"], text => NavigationWriter.Write(text, orbits));
        File.Move(Scratch["today.nav"], Scratch["orbits/today.nav"], overwrite: true);
    }

    private void DropPeers()
    {
        _source?.Dispose();
        _rover?.Dispose();
        _source = null;
        _rover = null;
    }
}
