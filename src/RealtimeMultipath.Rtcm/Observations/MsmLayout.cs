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

    public int Type => ObservationFormat.MsmType(System, Kind);

    public int Satellites => BitOperations.PopCount(SatelliteMask);

    public int Signals => BitOperations.PopCount(SignalMask);

    public int Cells => BitOperations.PopCount(CellMask);

    public PhaseField Phase => PhaseField.Of(Format);

    /// <summary>Whole milliseconds of range, 8 bits a satellite. Kinds 1 to 3 have none.</summary>
    public int WholeRangeOffset => SatelliteColumn(Format, DataField.WholeRange);

    /// <summary>Range in 1/1024 ms, 10 bits a satellite.</summary>
    public int RoughRangeOffset => SatelliteColumn(Format, DataField.RoughRange);

    public int CodeOffset => SignalColumn(Format, DataField.Code);

    public int CodeWidth => Format.Signal[DataField.Code].Width;

    /// <summary>One count of the fine code.</summary>
    public double CodeMetres => Format.Signal[DataField.Code].Unit;

    public int PhaseOffset => SignalColumn(Format, DataField.Phase);

    public int LockOffset => SignalColumn(Format, DataField.Lock);

    public int LockWidth => Format.Signal[DataField.Lock].Width;

    public int StrengthOffset => SignalColumn(Format, DataField.Strength);

    public int StrengthWidth => Format.Signal[DataField.Strength].Width;

    public int TotalBits => BitsOf(Format);

    /// <summary>The first bit after the masks.</summary>
    internal int DataOffset => CellMaskOffset + (Satellites * Signals);

    // The fields after the header are the same in all systems. The clamp gives a default instance a table too.
    private ObservationFormat Format => ObservationFormat.Of(ObservationFormat.MsmType(GnssSystem.Gps, Math.Clamp(Kind, 1, 7)))!;

    public static bool IsMsm(int type) => ObservationFormat.Of(type) is { IsMsm: true };

    /// <summary>False if the masks do not fit the payload. Surplus bytes are allowed: u-blox receivers send them.</summary>
    public static bool TryRead(ReadOnlySpan<byte> payload, int type, out MsmLayout layout)
    {
        layout = default;
        if (ObservationFormat.Of(type) is not { IsMsm: true } format || payload.Length * 8 < CellMaskOffset)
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

        layout = new MsmLayout(format.System, type % 10, satellites, signals, Bits.Mask(payload, CellMaskOffset, places));
        return payload.Length * 8 >= layout.BitsOf(format);
    }

    /// <summary>Where the first satellite's value of a field lies.</summary>
    internal int SatelliteColumn(ObservationFormat format, DataField field) => DataOffset + (Satellites * format.Satellite[field].Offset);

    /// <summary>Where the first signal's value of a field lies.</summary>
    internal int SignalColumn(ObservationFormat format, DataField field) =>
        DataOffset + (Satellites * format.Satellite.TotalBits) + (Cells * format.Signal[field].Offset);

    private int BitsOf(ObservationFormat format) =>
        DataOffset + (Satellites * format.Satellite.TotalBits) + (Cells * format.Signal.TotalBits);
}
