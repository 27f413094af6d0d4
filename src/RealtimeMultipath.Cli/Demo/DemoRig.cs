using System.Net.Sockets;
using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Status;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.Cli.Demo;

internal sealed record DemoEpoch(EpochErrors Raw, EpochErrors Corrected);

/// <summary>A simulated receiver, the real service, and two rovers that measure what it serves, all joined by loopback NTRIP.</summary>
internal sealed class DemoRig(TimeProvider time, ILogger logger) : IAsyncDisposable
{
    public const string CorrectedMount = "DEMO";
    public const string RawMount = "DEMO_RAW";
    public const string CleanMount = "DEMO_CLEAN";
    private static readonly HostPort AnyPort = new("127.0.0.1", 0);
    private static readonly HostPort UsualWeb = new("127.0.0.1", 8080);
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(20);

    private readonly SimulatedStation _station = SimulatedStation.InForest(seed: 1);
    private readonly Mount _receiver = new("RECEIVER", time);
    private readonly CancellationTokenSource _stopRovers = new();
    private readonly PhaseComparison _comparison = new();
    private readonly List<Task> _rovers = [];
    private NtripCaster? _receiverCaster;
    private RelayService? _service;

    public HostPort Address => _service!.Addresses[0];

    public HostPort WebAddress => _service!.WebAddress!.Value;

    /// <param name="listen">If null, the usual port, or any if that is taken.</param>
    /// <param name="web">Likewise.</param>
    /// <param name="fixes">What a rover gains from the map, for the page.</param>
    public async Task StartAsync(HostPort? listen, HostPort? web, MultipathMap map, RoverFixes? fixes = null)
    {
        _comparison.Fixes = fixes;
        _receiver.SetOnline(true);
        _receiverCaster = new NtripCaster(time, logger);
        await _receiverCaster.ConfigureAsync(new CasterOptions { Listen = [AnyPort] }, [new Offer(_receiver)]);
        StationSettings station = new(CorrectedMount)
        {
            RawMount = RawMount,
            CleanMount = CleanMount,
            Source = new SourceAddress(_receiverCaster.Addresses[0], _receiver.Name),
            Map = map,
        };
        ServiceSettings settings = new()
        {
            Stations = [station],
            Caster = new() { Listen = [listen ?? IfFree(HostPort.DefaultListener)] },
            Web = new WebSettings(web ?? IfFree(UsualWeb), []) { Comparison = _comparison },
        };
        _service = new RelayService(settings, time, logger);
        await _service.StartAsync(CancellationToken.None);
    }

    /// <summary>Sends an epoch each second, and yields it as it has arrived on both mounts.</summary>
    /// <param name="epochs">Null to go on until <paramref name="stop"/> is cancelled.</param>
    public async IAsyncEnumerable<DemoEpoch> RunAsync(int? epochs, [EnumeratorCancellation] CancellationToken stop)
    {
        MeteringRover raw = await ConnectAsync(RawMount), corrected = await ConnectAsync(CorrectedMount);
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), time);
        using CancellationTokenRegistration stopping = stop.Register(timer.Dispose);
        long firstSecond = GpsTime.FromUtc(time.GetUtcNow()).Ticks / TimeSpan.TicksPerSecond;
        for (int i = 0; epochs is null || i < epochs; i++)
        {
            _receiver.Publish(_station.NextEpoch(new GpsTime((firstSecond + i) * TimeSpan.TicksPerSecond)));
            DemoEpoch epoch = new(
                await raw.NextAsync().WaitAsync(MaxWait, time, CancellationToken.None),
                await corrected.NextAsync().WaitAsync(MaxWait, time, CancellationToken.None));
            _comparison.Add(
                time.GetUtcNow(),
                [
                    .. epoch.Raw.Phases.Zip(epoch.Corrected.Phases, (before, after) =>
                        new ComparedPhase(before.Look.ElevationDegrees, before.Millimetres, after.Millimetres)),
                ]);
            yield return epoch;
            if (!await timer.WaitForNextTickAsync(CancellationToken.None))
            {
                break;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stopRovers.CancelAsync();
        await Task.WhenAll(_rovers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (_service?.DisposeAsync() ?? default);
        await (_receiverCaster?.DisposeAsync() ?? default);
        _stopRovers.Dispose();
    }

    private static HostPort IfFree(HostPort address)
    {
        try
        {
            using TcpListener trial = new(address.ToLocalEndPoint());
            trial.Start();
            return address;
        }
        catch (SocketException)
        {
            return AnyPort;
        }
    }

    // The mount comes online a moment after the service has reached the receiver.
    private async Task<MeteringRover> ConnectAsync(string mount)
    {
        HostPort address = Address with { Host = Address.Host switch { "0.0.0.0" => "127.0.0.1", "::" => "::1", var host => host } };
        var rover = new MeteringRover(_station, GpsTime.FromUtc(time.GetUtcNow()));
        for (long start = time.GetTimestamp(); _service!.Status[0].State == StationState.Offline && time.GetElapsedTime(start) < MaxWait;)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(20), time);
        }

        _rovers.Add(new NtripClient(new ClientOptions(new SourceAddress(address, mount)), time).ReceiveAsync(rover, _stopRovers.Token));
        await await Task.WhenAny(rover.Connected, _rovers[^1]);
        return rover;
    }

    private sealed class MeteringRover : IStreamSink
    {
        private readonly TaskCompletionSource _connected = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly Channel<EpochErrors> _epochs = Channel.CreateUnbounded<EpochErrors>();
        private readonly RtcmRewriter _framer;

        public MeteringRover(SimulatedStation station, GpsTime start) =>
            _framer = new RtcmRewriter(new ErrorMeter(station, start, epoch => _epochs.Writer.TryWrite(epoch)));

        public Task Connected => _connected.Task;

        public Task<EpochErrors> NextAsync() => _epochs.Reader.ReadAsync().AsTask();

        public ValueTask ConnectedAsync()
        {
            _connected.TrySetResult();
            return default;
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
        {
            _framer.Push(data.Span);
            return default;
        }
    }
}
