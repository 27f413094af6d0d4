using RealtimeMultipath.Maps;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Tests.Service;

/// <summary>The real service, started from a configuration file, on loopback and with a fake clock.</summary>
public abstract class ServiceRig : IAsyncDisposable
{
    protected const string Pushed = """ "Mount": "A", "SourcePassword": "pw" """;
    private RelayService? _service;

    protected byte[][] Epochs { get; } = Simulate(Today, 120);

    protected RelayService Service => _service!;

    protected int Port => Service.Addresses[0].Port;

    private protected Scratch Scratch { get; } = new();

    private protected TestClock Clock { get; } = new();

    private protected TestLog Log { get; } = new();

    public async ValueTask DisposeAsync()
    {
        await Stop();
        Scratch.Dispose();
        Assert.DoesNotContain("unexpectedly", Log.Lines.Text);
        GC.SuppressFinalize(this);
    }

    protected static string MapText(double millimetres) =>
        Written(MultipathMap.Sample(new() { Lookup = MapLookup.Cell }, SkyGrid.Regular(30, 30), Bands.All, (_, _) => millimetres));

    /// <param name="caster">Keys beside Listen, each with its comma.</param>
    /// <param name="rest">Keys beside Caster and Stations, each with its comma.</param>
    protected string Configure(string stations, string caster = "", string rest = "") =>
        Scratch.Write("config.json", $$"""{ {{rest}} "Caster": { {{caster}} "Listen": "127.0.0.1:0" }, "Stations": [{{stations}}] }""");

    protected async Task Start(string stations, string caster = "", string rest = "")
    {
        _service = new(SettingsFile.Read(Configure(stations, caster, rest)), Clock, Log);
        await _service.StartAsync(default);
    }

    // The analyzers forbid the name Stop for a virtual method, since it is a keyword of Visual Basic.
    protected Task Stop() => StopService();

    protected virtual Task StopService() => Clock.RunUntilStopped(_service?.DisposeAsync().AsTask() ?? Task.CompletedTask);

    /// <summary>Lets time pass until the log says something.</summary>
    protected Task Await(string pattern, int times = 1) => Clock.RunUntil(Log.Lines.Says(pattern, times));
}
