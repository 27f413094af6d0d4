using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging.Abstractions;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;

namespace Examples;

/// <summary>Corrects a caster's mount until Ctrl-C. Each line on standard input names a map to change to.</summary>
internal static class LiveStream
{
    public static async Task RunAsync(string url, string mapPath, Stream output)
    {
        using CancellationTokenSource stop = new();
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = true;
            stop.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);

        // The corrector adds the stream's own ephemerides to the store.
        OrbitStore orbits = new();
        MultipathMap map = MapFile.Read(mapPath, warn: Console.Error.WriteLine);
        Corrector corrector = new(orbits, map, new CorrectorOptions());
        MapSwap.FollowStandardInput(corrector);

        ClientOptions options = new(SourceAddress.Parse(url));
        ReconnectingClient client = new("base", options, TimeProvider.System, NullLogger.Instance);
        CorrectingSink sink = new(corrector, orbits, output);
        await client.PullAsync(sink, stop.Token, failed: Console.Error.WriteLineAsync);

        // What cannot be corrected passes unchanged, so say how much did, and why.
        Console.Error.WriteLine($"Corrected {corrector.Phases[Outcome.Corrected]} of {corrector.Phases.Total} phases.");
        foreach ((Outcome reason, long count) in corrector.Phases.Skipped)
        {
            Console.Error.WriteLine($"Left {count}: {MapFit.Explain(reason, corrector.Map, corrector.Station)}");
        }
    }
}

internal sealed class CorrectingSink(Corrector corrector, OrbitStore orbits, Stream output) : IStreamSink
{
    private GpsTime _lastPruned;

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        var now = GpsTime.FromUtc(DateTimeOffset.UtcNow);
        output.Write(corrector.Push(data.Span, now).Edited);

        // Otherwise the store would keep every ephemeris for ever.
        if (now.DistanceTo(_lastPruned) > TimeSpan.FromHours(1))
        {
            orbits.Prune(now);
            _lastPruned = now;
        }

        return ValueTask.CompletedTask;
    }

    // Works out the next epoch's corrections while the line is quiet.
    public void Idle() => corrector.Prepare();

    // The next connection will not continue a frame that this one left unfinished.
    public ValueTask DisconnectedAsync()
    {
        output.Write(corrector.Flush().Edited);
        return ValueTask.CompletedTask;
    }
}
