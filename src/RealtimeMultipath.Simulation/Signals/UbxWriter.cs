using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Simulation.Signals;

/// <summary>One signal as a u-blox reports it.</summary>
/// <param name="Channel">Of GLONASS, from −7.</param>
internal readonly record struct UbxSignal(
    Satellite Satellite, Band Band, int Channel, SignalMeasurement Values, double RateMetresPerSecond, int LockMilliseconds);

/// <summary>Encodes the messages of a u-blox receiver.</summary>
internal static class UbxWriter
{
    /// <summary>The number of the signal that u-blox tracks on a carrier; null if it tracks none.</summary>
    public static int? SignalIdOf(GnssSystem system, Band band) => (system, band) switch
    {
        (GnssSystem.BeiDou, Band.B1I) or (not GnssSystem.BeiDou, Band.L1 or Band.G1) => 0,
        (GnssSystem.Glonass, Band.G2) or (GnssSystem.BeiDou, Band.E5b) => 2,
        (GnssSystem.Gps, Band.L2) => 3,
        (GnssSystem.Galileo, Band.L5) or (GnssSystem.BeiDou, Band.B3) => 4,
        (GnssSystem.Galileo, Band.E5b) => 6,
        (GnssSystem.Gps or GnssSystem.BeiDou, Band.L5) => 7,
        (GnssSystem.Galileo, Band.E6) => 9,
        _ => null,
    };

    /// <summary>RXM-RAWX.</summary>
    /// <param name="lateMilliseconds">How far the receiver's clock is ahead. The time, codes and phases all grow by it.</param>
    public static byte[] Observations(GpsTime time, int lateMilliseconds, bool isClockReset, IReadOnlyList<UbxSignal> signals) =>
        Message(0x02, 0x15, payload =>
        {
            GpsTime tag = time + TimeSpan.FromMilliseconds(lateMilliseconds);
            double clockMetres = lateMilliseconds * Physics.LightMillisecondMetres;
            payload.Write(tag.TimeOfWeek.TotalSeconds);
            payload.Write((ushort)tag.Week);

            // Leap seconds, the count, the status, the version, and two spare bytes.
            payload.Write([(byte)time.LeapOffset.TotalSeconds, (byte)signals.Count, (byte)(isClockReset ? 3 : 1), 1, 0, 0]);
            foreach (UbxSignal signal in signals)
            {
                GnssSystem system = signal.Satellite.System;
                double wavelength = signal.Band.WavelengthMetres(signal.Channel);
                payload.Write(signal.Values.CodeMetres + clockMetres);
                payload.Write((signal.Values.PhaseMetres + clockMetres) / wavelength);
                payload.Write((float)(-signal.RateMetresPerSecond / wavelength));
                payload.Write(Sender(signal.Satellite, SignalIdOf(system, signal.Band)!.Value, signal.Channel));
                payload.Write((ushort)signal.LockMilliseconds);

                // The strength, three deviations, the flags for a valid code, phase and half cycle, and a spare byte.
                payload.Write([(byte)Math.Clamp(Math.Round(signal.Values.StrengthDbHz), 1, 63), 5, 1, 6, 0b111, 0]);
            }
        });

    /// <summary>RXM-SFRBX, from a satellite's first carrier.</summary>
    public static byte[] Subframe(Satellite satellite, int channel, uint[] words) => Message(0x02, 0x13, payload =>
    {
        // Galileo's data is on E1-B, beside the pilot that is measured.
        payload.Write(Sender(satellite, satellite.System == GnssSystem.Galileo ? 1 : 0, channel));

        // The count, the receiver's channel, the version, and a spare byte.
        payload.Write([(byte)words.Length, 0, 2, 0]);
        foreach (uint word in words)
        {
            payload.Write(word);
        }
    });

    /// <summary>NAV-PVT.</summary>
    /// <param name="isBase">The receiver holds this position, and solves only for time.</param>
    public static byte[] Solution(GpsTime time, Ecef position, bool isBase, int satellites) => Message(0x01, 0x07, payload =>
    {
        const int ErrorMillimetres = 1500;
        DateTime utc = (time - time.LeapOffset).Calendar;
        var place = Geodetic.From(position);
        payload.Write((uint)time.TimeOfWeek.TotalMilliseconds);
        payload.Write((ushort)utc.Year);
        payload.Write([(byte)utc.Month, (byte)utc.Day, (byte)utc.Hour, (byte)utc.Minute, (byte)utc.Second, 0b111]);

        // The time's error and its nanoseconds, and then the kind of fix, two bytes of flags and the count.
        payload.Write(new byte[8]);
        payload.Write([(byte)(isBase ? 5 : 3), 1, 0, (byte)satellites]);
        payload.Write((int)Math.Round(place.LongitudeDegrees * 1e7));
        payload.Write((int)Math.Round(place.LatitudeDegrees * 1e7));

        // Above the ellipsoid and above the sea, which are one here.
        payload.Write((int)Math.Round(place.HeightMetres * 1000));
        payload.Write((int)Math.Round(place.HeightMetres * 1000));
        payload.Write(ErrorMillimetres);
        payload.Write(ErrorMillimetres);
        payload.Write(new byte[44]);
    });

    /// <summary>NAV-HPPOSECEF, in centimetres and the tenths of a millimetre that remain.</summary>
    public static byte[] FinePosition(GpsTime time, Ecef position) => Message(0x01, 0x13, payload =>
    {
        long[] tenths = [.. ((double[])[position.X, position.Y, position.Z]).Select(metres => (long)Math.Round(metres * 1e4))];
        payload.Write(0);
        payload.Write((uint)time.TimeOfWeek.TotalMilliseconds);
        foreach (long count in tenths)
        {
            payload.Write((int)(count / 100));
        }

        foreach (long count in tenths)
        {
            payload.Write((sbyte)(count % 100));
        }

        payload.Write(new byte[5]);
    });

    private static byte[] Sender(Satellite satellite, int signalId, int channel) =>
    [
        (byte)UbxSignals.GnssIdOf(satellite.System),
        (byte)UbxSignals.SvIdOf(satellite),
        (byte)signalId,
        (byte)(satellite.System == GnssSystem.Glonass ? channel + 7 : 0),
    ];

    private static byte[] Message(byte group, byte id, Action<BinaryWriter> fill)
    {
        using MemoryStream payload = new();
        using BinaryWriter writer = new(payload);
        fill(writer);
        byte[] summed = [group, id, (byte)payload.Length, (byte)(payload.Length >> 8), .. payload.ToArray()];
        byte sum = 0;
        byte sumOfSums = 0;
        foreach (byte next in summed)
        {
            sum += next;
            sumOfSums += sum;
        }

        return [0xB5, 0x62, .. summed, sum, sumOfSums];
    }
}
