using System.Numerics;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>
/// Where the fields of a multiple-signal message lie. After the header and its three masks, satellite data and then
/// signal data follow one field at a time: every cell's code, then every cell's phase, and so on.
/// </summary>
/// <param name="Kind">1 to 7.</param>
public readonly record struct MsmLayout(GnssSystem System, int Kind, ulong SatelliteMask, uint SignalMask, ulong CellMask)
{
    public const int EpochOffset = 24;
    public const int MoreFollowsOffset = 54;
    public const int SatelliteMaskOffset = 73;
    public const int SignalMaskOffset = 137;
    public const int CellMaskOffset = 169;
    public const double RoughRangeMetres = Physics.LightMillisecondMetres / 1024;
    private const int FirstBase = 1070;

    public int Type => FirstBase + (10 * (int)System) + Kind;

    public int Satellites => BitOperations.PopCount(SatelliteMask);

    public int Signals => BitOperations.PopCount(SignalMask);

    public int Cells => BitOperations.PopCount(CellMask);

    public PhaseField Phase => Kind >= 6 ? PhaseField.MsmFine : PhaseField.Msm;

    /// <summary>Whole milliseconds of range, 8 bits a satellite. Kinds 1 to 3 have none.</summary>
    public int WholeRangeOffset => CellMaskOffset + (Satellites * Signals);

    /// <summary>Range in 1/1024 ms, 10 bits a satellite.</summary>
    public int RoughRangeOffset => WholeRangeOffset + (Satellites * (Kind < 4 ? 0 : HasRates ? 12 : 8));

    public int CodeOffset => RoughRangeOffset + (Satellites * (HasRates ? 24 : 10));

    public int CodeWidth => Kind == 2 ? 0 : Kind >= 6 ? 20 : 15;

    /// <summary>One count of the fine code.</summary>
    public double CodeMetres => Physics.LightMillisecondMetres / (1L << (Kind >= 6 ? 29 : 24));

    public int PhaseOffset => CodeOffset + (Cells * CodeWidth);

    public int LockOffset => PhaseOffset + (Cells * Phase.Width);

    public int LockWidth => Kind >= 6 ? 10 : 4;

    public int StrengthOffset => LockOffset + (Cells * (LockWidth + 1));

    public int StrengthWidth => Kind < 4 ? 0 : Kind >= 6 ? 10 : 6;

    public int TotalBits => Kind == 1 ? PhaseOffset : StrengthOffset + (Cells * (StrengthWidth + (HasRates ? 15 : 0)));

    private bool HasRates => Kind is 5 or 7;

    public static bool IsMsm(int type) => type is > FirstBase and < FirstBase + 70 && type % 10 is >= 1 and <= 7;

    /// <summary>False if the masks do not fit the payload. Surplus bytes are allowed: u-blox receivers send them.</summary>
    public static bool TryRead(ReadOnlySpan<byte> payload, int type, out MsmLayout layout)
    {
        layout = default;
        if (payload.Length * 8 < CellMaskOffset)
        {
            return false;
        }

        ulong satellites = Bits.Mask(payload, SatelliteMaskOffset, 64);
        uint signals = (uint)Bits.Read(payload, SignalMaskOffset, 32);
        int places = BitOperations.PopCount(satellites) * BitOperations.PopCount(signals);
        if (places > 64 || payload.Length * 8 < CellMaskOffset + places)
        {
            return false;
        }

        layout = new MsmLayout(
            (GnssSystem)((type - FirstBase) / 10),
            type % 10,
            satellites,
            signals,
            Bits.Mask(payload, CellMaskOffset, places));
        return payload.Length * 8 >= layout.TotalBits;
    }

    internal TimeTag ReadTag(ReadOnlySpan<byte> payload)
    {
        // The weekday that GLONASS sends may be "unknown", and is not needed.
        if (System == GnssSystem.Glonass)
        {
            return new TimeTag(System, TimeSpan.FromMilliseconds(Bits.Read(payload, EpochOffset + 3, 27)), TimeTag.Day);
        }

        // In the first 14 s of a GPS week, some receivers let BeiDou time go negative.
        long milliseconds = Bits.Read(payload, EpochOffset, 30);
        bool negative = System == GnssSystem.BeiDou && milliseconds >= (1 << 30) - 14_000;
        return new TimeTag(System, TimeSpan.FromMilliseconds(milliseconds - (negative ? 1 << 30 : 0)), GpsTime.WeekLength);
    }
}
