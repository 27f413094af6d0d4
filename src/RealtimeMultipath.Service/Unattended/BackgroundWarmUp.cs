using System.Text.Json;
using Microsoft.Extensions.Logging.Abstractions;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Storage;
using RealtimeMultipath.Service.Storage.Corrections;

namespace RealtimeMultipath.Service.Unattended;

/// <summary>
/// Has the runtime compile the jobs that a stream's first epochs set off: the watchdog, the watch for interference, and the saving of
/// orbits and corrections. No frame waits for these jobs. But they all begin on the same tick, and compiling them then takes every
/// core of a small machine. Like <see cref="WarmUp"/>, this shares nothing with the service, and writes no file.
/// </summary>
internal static class BackgroundWarmUp
{
    /// <summary>The watches look at one epoch in each such interval.</summary>
    public const int EpochSeconds = 30;

    // Then all that runs for each epoch has been called often enough to be optimised.
    private const int Plays = 8;

    /// <param name="epochs">A quarter of an hour of them, on the half minutes and up to the present, with a position and orbits.</param>
    /// <param name="pause">Gives the runtime a few milliseconds to compile in.</param>
    /// <returns>The station that has played last.</returns>
    public static Station Run(byte[][] epochs, Action pause)
    {
        var map = MultipathMap.Sample(new MapHeader(), SkyGrid.Regular(90, 45), Bands.All, (_, _) => 1);
        StationSettings settings = new("A") { Map = map };
        Station station = Play(settings, epochs, pause);
        for (int play = 1; play < Plays; play++)
        {
            station = Play(settings, epochs, pause);
        }

        return station;
    }

    private static Station Play(StationSettings settings, byte[][] epochs, Action pause)
    {
        OrbitStore orbits = new();
        Alarms alarms = new(TimeProvider.System, NullLogger.Instance);
        MapWatch watchdog = new(orbits, NullLogger.Instance);
        InterferenceWatch interference = new(alarms, TimeProvider.System, NullLogger.Instance);
        StationMemory memory = new(settings.Mount, restored: null, changed: () => { });
        Station station = new(settings, orbits, new RestoredState { Memory = memory }, alarms, TimeProvider.System, NullLogger.Instance);
        station.Pipeline.Output.Copier.Targets = new(watchdog.QueueOf(station)) { Interference = interference.QueueOf(station) };
        foreach (byte[] epoch in epochs)
        {
            station.Converter.WriteAsync(epoch).AsTask().Wait();
            station.Converter.Idle();
            watchdog.Run(isEnabled: true);
            interference.Run();
            EncodeCorrections(memory);
            pause();
        }

        EncodeState(station, orbits);
        return station;
    }

    private static void EncodeCorrections(StationMemory memory)
    {
        List<AppliedCorrection> corrections = [];
        if (memory.CopyTo(corrections) is var (recall, uptime, mapKey))
        {
            CorrectionRecord.Writer writer = new();
            writer.Begin(number: 1);
            writer.Add(memory.Mount, recall, uptime, mapKey, corrections);
            writer.End();
        }
    }

    private static void EncodeState(Station station, OrbitStore orbits)
    {
        DateTimeOffset now = TimeProvider.System.GetUtcNow();
        SavedStation saved = new(station.Settings.Mount, Source: null, now, [0, 0, 0], station.Reported.Antenna);
        SavedState state = new(SavedState.CurrentVersion, [saved], [.. orbits.Essentials(GpsTime.FromUtc(now)).Select(SavedOrbit.From)]);
        JsonSerializer.Serialize(Stream.Null, state, SavedStateJson.Default.SavedState);
    }
}
