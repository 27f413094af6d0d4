using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Simulation;

/// <param name="PhaseMetres">One for each signal.</param>
internal sealed record Measurement(Satellite Satellite, double CodeMetres, double[] PhaseMetres, double StrengthDbHz);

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
        Bits.Write(
            payload,
            MsmLayout.EpochOffset,
            30,
            (long)(layout.System == GnssSystem.BeiDou ? time - GpsTime.BeiDouLag : time).TimeOfWeek.TotalMilliseconds);
        Bits.Write(payload, MsmLayout.MoreFollowsOffset, 1, moreFollows ? 1 : 0);
        Bits.Write(payload, MsmLayout.SignalMaskOffset, 32, layout.SignalMask);
        for (int i = 0; i < measurements.Count; i++)
        {
            Measurement measurement = measurements[i];
            long rough = (long)Math.Round(measurement.CodeMetres / MsmLayout.RoughRangeMetres);
            Bits.Write(payload, MsmLayout.SatelliteMaskOffset + measurement.Satellite.Number - 1, 1, 1);
            Bits.Write(payload, layout.WholeRangeOffset + (i * 8), 8, rough >> 10);
            Bits.Write(payload, layout.RoughRangeOffset + (i * 10), 10, rough);
            long Fine(double metres, double unit) => (long)Math.Round((metres - (rough * MsmLayout.RoughRangeMetres)) / unit);
            for (int signal = 0; signal < signals; signal++)
            {
                int cell = (i * signals) + signal;
                void Put(int offset, int width, long value) => Bits.Write(payload, offset + (cell * width), width, value);
                Put(MsmLayout.CellMaskOffset, 1, 1);
                Put(layout.CodeOffset, layout.CodeWidth, Fine(measurement.CodeMetres, layout.Phase.Unit * 4));
                Put(layout.PhaseOffset, layout.Phase.Width, Fine(measurement.PhaseMetres[signal], layout.Phase.Unit));
                Put(layout.LockOffset, layout.LockWidth, LongLock);
                Put(layout.StrengthOffset, layout.StrengthWidth, (long)(measurement.StrengthDbHz * 16));
            }
        }

        return payload;
    }
}
