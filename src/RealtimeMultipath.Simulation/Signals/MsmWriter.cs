using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Simulation.Signals;

internal readonly record struct SignalMeasurement(double CodeMetres, double PhaseMetres, double StrengthDbHz, bool LostLock = false);

internal sealed record Measurement(Satellite Satellite, SignalMeasurement[] Signals);

/// <summary>Encodes MSM6, which has the finest phase and needs no Doppler. Every satellite has every signal.</summary>
internal static class MsmWriter
{
    private const int LongLock = 600;

    /// <param name="measurements">In rising order of satellite.</param>
    public static byte[] Encode(Constellation constellation, GpsTime time, IReadOnlyList<Measurement> measurements, bool moreFollows)
    {
        int signals = constellation.SignalIds.Length;
        int cells = measurements.Count * signals;
        var layout = new MsmLayout(
            constellation.System,
            Kind: 6,
            measurements.Aggregate(0UL, (mask, measurement) => mask | (1UL << (64 - measurement.Satellite.Number))),
            constellation.SignalIds.Aggregate(0U, (mask, id) => mask | (1U << (32 - id))),
            cells == 0 ? 0 : ulong.MaxValue << (64 - cells));

        byte[] payload = new byte[(layout.TotalBits + 7) / 8];
        Bits.Write(payload, 0, 12, layout.Type);
        long weekday = layout.System == GnssSystem.Glonass ? (long)(time - time.LeapOffset + GpsTime.GlonassLead).Calendar.DayOfWeek : 0;
        Bits.Write(payload, MsmLayout.EpochOffset, 30, (weekday << 27) | (long)TimeTag.Of(layout.System, time).Offset.TotalMilliseconds);
        Bits.Write(payload, MsmLayout.MoreFollowsOffset, 1, moreFollows ? 1 : 0);
        Bits.Write(payload, MsmLayout.SignalMaskOffset, 32, layout.SignalMask);
        for (int i = 0; i < measurements.Count; i++)
        {
            Measurement measurement = measurements[i];
            long rough = (long)Math.Round(measurement.Signals[0].CodeMetres / MsmLayout.RoughRangeMetres);
            Bits.Write(payload, MsmLayout.SatelliteMaskOffset + measurement.Satellite.Number - 1, 1, 1);
            Bits.Write(payload, layout.WholeRangeOffset + (i * 8), 8, rough >> 10);
            Bits.Write(payload, layout.RoughRangeOffset + (i * 10), 10, rough);
            long Fine(double metres, double unit) => (long)Math.Round((metres - (rough * MsmLayout.RoughRangeMetres)) / unit);
            for (int signal = 0; signal < signals; signal++)
            {
                int cell = (i * signals) + signal;
                SignalMeasurement values = measurement.Signals[signal];
                void Put(int offset, int width, long value) => Bits.Write(payload, offset + (cell * width), width, value);
                Put(MsmLayout.CellMaskOffset, 1, 1);
                Put(layout.CodeOffset, layout.CodeWidth, Fine(values.CodeMetres, layout.CodeMetres));
                Put(layout.PhaseOffset, layout.Phase.Width, Fine(values.PhaseMetres, layout.Phase.Unit));
                Put(layout.LockOffset, layout.LockWidth, values.LostLock ? 0 : LongLock);
                Put(layout.StrengthOffset, layout.StrengthWidth, (long)(values.StrengthDbHz * 16));
            }
        }

        return payload;
    }
}
