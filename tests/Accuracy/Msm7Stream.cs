using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Accuracy;

/// <summary>
/// Plays a RINEX observation file as the stream that its receiver might have sent: in each epoch the position (1005), the ephemerides
/// that are due, and MSM7 of all systems. Signals for which MSM has no number, such as GLONASS L3, are left out.
/// </summary>
internal static class Msm7Stream
{
    private const int MsmCells = 64;

    /// <param name="navigation">Navigation files: see <see cref="EphemerisSchedule"/>.</param>
    /// <param name="position">In the place of the header's.</param>
    public static IEnumerable<(GpsTime Time, byte[] Frames)> Epochs(string path, IEnumerable<string> navigation, Ecef? position = null)
    {
        EphemerisSchedule orbits = new(navigation.SelectMany(file => NavigationFile.Read(file).Ephemerides));
        using Stream stream = Decompression.Open(path);
        ObservationReader reader = new(stream, path);
        RinexSignals signals = new(orbits.GlonassChannels);
        ObservationMessage message = new();
        while (reader.Read())
        {
            if (reader.Record.Time is not { } time)
            {
                continue;
            }

            Ecef station = position ?? reader.Header.Position ?? throw new InputException($"{path} has no position. Give one.");
            List<byte> frames = [.. Rtcm3Frame.Wrap(StationWriter.Encode1005(station))];
            foreach (byte[] ephemeris in orbits.PayloadsDueAt(time))
            {
                frames.AddRange(Rtcm3Frame.Wrap(ephemeris));
            }

            List<ObservedSignal[]> messages = SplitIntoMessages(signals.Read(reader.Header, reader.Record));
            for (int i = 0; i < messages.Count; i++)
            {
                frames.AddRange(Encode(message, time, messages[i], moreFollows: i < messages.Count - 1));
            }

            yield return (time, [.. frames]);
        }
    }

    /// <summary>A system takes several messages if its satellites times its signals exceed the cells of one.</summary>
    private static List<ObservedSignal[]> SplitIntoMessages(List<ObservedSignal> signals)
    {
        List<ObservedSignal[]> messages = [];
        foreach (var system in signals.OrderBy(signal => signal.Satellite!.Value.Index).GroupBy(signal => signal.Satellite!.Value.System))
        {
            int kinds = system.DistinctBy(signal => (signal.BandDigit, signal.Attribute)).Count();
            foreach (var satellites in system.GroupBy(signal => signal.Satellite).Chunk(MsmCells / kinds))
            {
                messages.Add([.. satellites.SelectMany(satellite => satellite)]);
            }
        }

        return messages;
    }

    private static byte[] Encode(ObservationMessage message, GpsTime time, ObservedSignal[] signals, bool moreFollows)
    {
        message.Start(ObservationFormat.MsmType(signals[0].Satellite!.Value.System, kind: 7), time);
        message.MoreFollows = moreFollows;
        foreach (ObservedSignal signal in signals)
        {
            AddResult result = message.Add(signal);
            if (result != AddResult.Added)
            {
                throw new InvalidOperationException($"At {time}, MSM7 cannot take {signal}: {result}.");
            }
        }

        byte[] frame = new byte[message.FrameBytes];
        message.WriteFrame(frame);
        return frame;
    }
}
