using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>
/// The field tables of one type of RTCM 3 observation message. Whatever reads, writes or patches such a message goes by them.
/// </summary>
/// <remarks>
/// A legacy message (1001 to 1004, 1009 to 1012) is its header and then a block for each satellite: <see cref="Satellite"/>, which
/// includes the first carrier, and <see cref="Signal"/> for the second carrier. A multiple-signal message (MSM) is its header, three
/// masks, and then one field at a time: each of <see cref="Satellite"/> for all satellites, and each of <see cref="Signal"/> for all
/// signals.
/// </remarks>
internal sealed class ObservationFormat
{
    /// <summary>MSM types are this, plus ten for each system, plus the kind.</summary>
    public const int MsmBase = 1070;

    private const int FirstType = 1001;
    private const int LastType = MsmBase + (10 * GnssSystems.Count) - 1;
    private const double Millisecond = Physics.LightMillisecondMetres;

    private static readonly ObservationFormat?[] ByType = [.. Enumerable.Range(FirstType, LastType - FirstType + 1).Select(Describe)];

    private ObservationFormat(int type, GnssSystem system, FieldTable header, FieldTable satellite, FieldTable signal)
    {
        Type = type;
        System = system;
        Header = header;
        Satellite = satellite;
        Signal = signal;
    }

    public int Type { get; }

    public GnssSystem System { get; }

    public bool IsMsm => Type > MsmBase;

    public FieldTable Header { get; }

    public FieldTable Satellite { get; }

    /// <summary>Empty in a legacy message of one carrier.</summary>
    public FieldTable Signal { get; }

    /// <summary>The bits of one satellite in a legacy message.</summary>
    public int BlockBits => Satellite.TotalBits + Signal.TotalBits;

    /// <summary>The signals of one satellite in a legacy message.</summary>
    public int Carriers => Signal.TotalBits > 0 ? 2 : 1;

    public bool HasWholeRanges => Satellite[DataField.WholeRange].IsPresent;

    /// <summary>Null for a type that is no observation message of RTCM 3.</summary>
    public static ObservationFormat? Of(int type) => type is >= FirstType and <= LastType ? ByType[type - FirstType] : null;

    /// <param name="kind">1 to 7.</param>
    public static int MsmType(GnssSystem system, int kind) => MsmBase + (10 * (int)system) + kind;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TimeTag ReadTag(ReadOnlySpan<byte> payload) => TagOf(Header.Read(payload, DataField.Milliseconds));

    /// <summary>The tag for a count of <see cref="DataField.Milliseconds"/>. GLONASS may send "unknown" for its weekday.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TimeTag TagOf(long milliseconds)
    {
        // In the first 14 s of a GPS week, some receivers let BeiDou time go negative.
        if (System == GnssSystem.BeiDou && milliseconds >= (1 << 30) - 14_000)
        {
            milliseconds -= 1 << 30;
        }

        TimeSpan period = System == GnssSystem.Glonass ? TimeTag.Day : GpsTime.WeekLength;
        return new TimeTag(System, new TimeSpan(milliseconds * TimeSpan.TicksPerMillisecond), period);
    }

    /// <param name="id">A place in an MSM's satellite mask, from 1, or the number in a legacy block.</param>
    /// <returns>Null for a legacy number that names no satellite.</returns>
    public Satellite? SatelliteOf(int id) =>
        IsMsm ? new Satellite(System, (byte)(System == GnssSystem.Sbas ? id + 19 : id)) : LegacySatelliteOf(System, id);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Satellite? LegacySatelliteOf(GnssSystem system, int id) => id switch
    {
        >= 1 and <= 32 => new Satellite(system, (byte)id),
        >= 40 and <= 58 when system == GnssSystem.Gps => new Satellite(GnssSystem.Sbas, (byte)(id - 20)),
        _ => null,
    };

    /// <summary>The reverse of <see cref="SatelliteOf"/>; null for a satellite that this type cannot carry.</summary>
    public int? IdOf(Satellite satellite)
    {
        int id = satellite.Number;
        if (satellite.System == GnssSystem.Sbas)
        {
            id += IsMsm ? -19 : 20;
        }

        return id is >= 1 and <= 64 && SatelliteOf(id) == satellite ? id : null;
    }

    /// <summary>The last letter of the RINEX code for a legacy message's code indicator.</summary>
    public char LegacyAttributeOf(bool isSecondCarrier, int indicator)
    {
        string ofSecondCarrier = System == GnssSystem.Glonass ? "CPPP" : "XPDW";
        string attributes = isSecondCarrier ? ofSecondCarrier : "CP";
        return attributes[indicator];
    }

    /// <summary>The reverse of <see cref="LegacyAttributeOf"/>; null for a signal that legacy messages cannot name.</summary>
    public int? LegacyIndicatorOf(bool isSecondCarrier, char attribute)
    {
        bool isGpsL2 = isSecondCarrier && System == GnssSystem.Gps;
        return attribute switch
        {
            'C' => 0,
            'P' => 1,
            'S' or 'L' or 'X' when isGpsL2 => 0,
            'D' when isGpsL2 => 2,
            'W' or 'Y' when System == GnssSystem.Gps => isSecondCarrier ? 3 : 1,
            _ => null,
        };
    }

    private static ObservationFormat? Describe(int type) => type switch
    {
        >= 1001 and <= 1004 => Legacy(type, GnssSystem.Gps, hasSecondCarrier: type >= 1003),
        >= 1009 and <= 1012 => Legacy(type, GnssSystem.Glonass, hasSecondCarrier: type >= 1011),
        > MsmBase when type % 10 is >= 1 and <= 7 => Msm(type, (GnssSystem)((type - MsmBase) / 10), kind: type % 10),
        _ => null,
    };

    private static ObservationFormat Legacy(int type, GnssSystem system, bool hasSecondCarrier)
    {
        bool isGlonass = system == GnssSystem.Glonass;
        bool isExtended = type % 2 == 0;
        FieldFormat phase = new(DataField.Phase, 20, 0.0005, IsSigned: true);
        FieldFormat lockTime = new(DataField.Lock, 7);
        FieldFormat strength = new(DataField.Strength, isExtended ? 8 : 0, 0.25);
        FieldTable header = new(
            new(DataField.Type, 12),
            new(DataField.Station, 12),
            new(DataField.Milliseconds, isGlonass ? 27 : 30),
            new(DataField.MoreFollows, 1),
            new(DataField.SatelliteCount, 5),
            new(DataField.DivergenceFree, 1),
            new(DataField.SmoothingInterval, 3));

        // The rough range is the first carrier's code itself, which therefore has no field of its own.
        int wholeRangeBits = isGlonass ? 7 : 8;
        FieldTable satellite = new(
            new(DataField.SatelliteId, 6),
            new(DataField.SignalId, 1),
            new(DataField.Channel, isGlonass ? 5 : 0),
            new(DataField.RoughRange, isGlonass ? 25 : 24, 0.02),
            phase,
            lockTime,
            new(DataField.WholeRange, isExtended ? wholeRangeBits : 0, isGlonass ? 2 * Millisecond : Millisecond),
            strength);
        FieldTable secondCarrier = new(
            new(DataField.SignalId, 2),
            new(DataField.Code, 14, 0.02, IsSigned: true),
            phase,
            lockTime,
            strength);
        return new ObservationFormat(type, system, header, satellite, hasSecondCarrier ? secondCarrier : new FieldTable());
    }

    private static ObservationFormat Msm(int type, GnssSystem system, int kind)
    {
        bool isGlonass = system == GnssSystem.Glonass;
        bool hasCode = kind != 2;
        bool hasPhase = kind != 1;
        bool isFull = kind >= 4;
        bool hasRates = kind is 5 or 7;
        bool isFine = kind >= 6;
        FieldTable header = new(
            new(DataField.Type, 12),
            new(DataField.Station, 12),
            new(DataField.Weekday, isGlonass ? 3 : 0),
            new(DataField.Milliseconds, isGlonass ? 27 : 30),
            new(DataField.MoreFollows, 1),
            new(DataField.IssueOfData, 3),
            new(DataField.Reserved, 7),
            new(DataField.ClockSteering, 2),
            new(DataField.ExternalClock, 2),
            new(DataField.DivergenceFree, 1),
            new(DataField.SmoothingInterval, 3));
        FieldTable satellite = new(
            new(DataField.WholeRange, isFull ? 8 : 0, Millisecond),
            new(DataField.Channel, hasRates ? 4 : 0),
            new(DataField.RoughRange, 10, Millisecond / 1024),
            new(DataField.RoughRate, hasRates ? 14 : 0, IsSigned: true));
        int codeBits = isFine ? 20 : 15;
        int phaseBits = isFine ? 24 : 22;
        int lockBits = isFine ? 10 : 4;
        int strengthBits = isFine ? 10 : 6;
        FieldTable signal = new(
            new(DataField.Code, hasCode ? codeBits : 0, Millisecond / (1L << (isFine ? 29 : 24)), IsSigned: true),
            new(DataField.Phase, hasPhase ? phaseBits : 0, Millisecond / (1L << (isFine ? 31 : 29)), IsSigned: true),
            new(DataField.Lock, hasPhase ? lockBits : 0),
            new(DataField.HalfCycle, hasPhase ? 1 : 0),
            new(DataField.Strength, isFull ? strengthBits : 0, isFine ? 1.0 / 16 : 1),
            new(DataField.Rate, hasRates ? 15 : 0, 0.0001, IsSigned: true));
        return new ObservationFormat(type, system, header, satellite, signal);
    }
}
