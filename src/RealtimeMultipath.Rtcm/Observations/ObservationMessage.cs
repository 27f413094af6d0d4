using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>
/// One RTCM 3 observation message, MSM1 to 7 or 1001 to 1012, as a header and a flat list of signals. It keeps every field as the
/// count that was sent, so a message that is read and not edited is written back byte for byte. One instance is refilled for message
/// after message, allocates nothing, and serves one thread.
/// </summary>
/// <remarks>
/// A satellite's signals follow each other. A legacy message of two carriers always lists both, even where the second has no values.
/// </remarks>
internal sealed partial class ObservationMessage
{
    // An MSM has at most 64 satellites and 64 signals, and a legacy message 31 and 62.
    private const int MaxRows = 64;
    private const int InvalidMsmWholeRange = 255;
    private const int LowestChannel = -7;

    // A column for each field. The row is a satellite or a signal, as the field requires, and 0 in the header.
    private readonly int[] _counts = new int[FieldTable.FieldCount * MaxRows];
    private readonly int[] _satelliteOfSignal = new int[MaxRows];
    private ObservationFormat _format = ObservationFormat.Of(1004)!;

    // It may name signals that no satellite has, so it cannot be derived from the list.
    private uint _signalMask;

    public int Type => _format.Type;

    /// <summary>The system of the type. Types 1001 to 1004 may hold SBAS satellites beside those of GPS.</summary>
    public GnssSystem System => _format.System;

    public bool IsMsm => _format.IsMsm;

    /// <summary>
    /// False for MSM1 to 3, 1001, 1003, 1009 and 1011. Their codes and phases lack a whole number of light-milliseconds (an even
    /// number in 1009 and 1011), which is the same for all signals of a satellite.
    /// </summary>
    public bool HasWholeRanges => _format.HasWholeRanges;

    /// <summary>As sent, even if it lies beyond its week or day.</summary>
    public TimeTag Tag => _format.TagOf(At(DataField.Milliseconds));

    /// <summary>0 to 4095.</summary>
    public int Station { get => At(DataField.Station); set => SetHeader(DataField.Station, value); }

    /// <summary>More observation messages of this epoch will come.</summary>
    public bool MoreFollows { get => At(DataField.MoreFollows) != 0; set => SetHeader(DataField.MoreFollows, value ? 1 : 0); }

    /// <summary>0 to 7. Only an MSM has it.</summary>
    public int IssueOfData { get => At(DataField.IssueOfData); set => SetHeader(DataField.IssueOfData, value); }

    /// <summary>0 to 3. Only an MSM has it.</summary>
    public int ClockSteering { get => At(DataField.ClockSteering); set => SetHeader(DataField.ClockSteering, value); }

    /// <summary>0 to 3. Only an MSM has it.</summary>
    public int ExternalClock { get => At(DataField.ExternalClock); set => SetHeader(DataField.ExternalClock, value); }

    /// <summary>The code is smoothed in a way that the ionosphere does not bias.</summary>
    public bool DivergenceFree { get => At(DataField.DivergenceFree) != 0; set => SetHeader(DataField.DivergenceFree, value ? 1 : 0); }

    /// <summary>0, for code that is not smoothed, to 7.</summary>
    public int SmoothingInterval { get => At(DataField.SmoothingInterval); set => SetHeader(DataField.SmoothingInterval, value); }

    /// <summary>An MSM may name satellites that have no signal.</summary>
    public int SatelliteCount { get; private set; }

    public int SignalCount { get; private set; }

    /// <summary>A signal's values, worked out anew at each call.</summary>
    public ObservedSignal this[int signal]
    {
        get
        {
            int satellite = SatelliteRowOf(signal);
            FieldTable table = TableOf(signal);
            double range = RangeMetres(satellite);
            ref readonly FieldFormat lockTime = ref table[DataField.Lock];
            ref readonly FieldFormat strength = ref table[DataField.Strength];
            int id = At(DataField.SignalId, signal);
            bool isSecond = IsSecondCarrier(signal);
            char legacyDigit = isSecond ? '2' : '1';
            char digit = IsMsm ? MsmSignals.DigitOf(System, id) : legacyDigit;
            char attribute = IsMsm ? MsmSignals.AttributeOf(System, id) : _format.LegacyAttributeOf(isSecond, id);
            return new ObservedSignal(_format.SatelliteOf(At(DataField.SatelliteId, satellite)), digit, attribute)
            {
                GlonassChannel = ChannelOf(satellite),
                CodeMetres = IsFirstCarrier(signal) ? range : range + ValueOf(table[DataField.Code], signal),
                PhaseMetres = range + ValueOf(table[DataField.Phase], signal),
                RateMetresPerSecond = ValueOf(_format.Satellite[DataField.RoughRate], satellite) + ValueOf(table[DataField.Rate], signal),
                LockMilliseconds = lockTime.IsPresent ? LockTimes.ToMilliseconds(lockTime.Width, At(DataField.Lock, signal)) : double.NaN,
                HalfCycle = HasValue(table[DataField.HalfCycle], signal),
                StrengthDbHz = HasValue(strength, signal) ? At(DataField.Strength, signal) * strength.Unit : double.NaN,
            };
        }
    }

    /// <summary>False where an MSM marks the range of this signal's satellite as invalid, which leaves it no code and no phase.</summary>
    public bool HasRange(int signal) => !double.IsNaN(RangeMetres(SatelliteRowOf(signal)));

    /// <summary>The lock time as it is sent. It grows with the time, also where a receiver goes beyond the end of the scale.</summary>
    public int LockIndicatorOf(int signal)
    {
        _ = SatelliteRowOf(signal);
        return TableOf(signal)[DataField.Lock].IsPresent ? At(DataField.Lock, signal) : 0;
    }

    /// <summary>The bits of the lock time, which tell its scale; 0 if the message has none.</summary>
    public int LockWidthOf(int signal) => TableOf(signal)[DataField.Lock].Width;

    /// <summary>Sets the time tag on the scale of the message's system, and the weekday of a GLONASS MSM.</summary>
    public void SetTime(GpsTime time)
    {
        At(DataField.Milliseconds) = (int)(TimeTag.Of(System, time).Offset.Ticks / TimeSpan.TicksPerMillisecond);
        if (_format.Header[DataField.Weekday].IsPresent)
        {
            At(DataField.Weekday) = (int)(time - time.LeapOffset + GpsTime.GlonassLead).Calendar.DayOfWeek;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int At(DataField field, int row = 0) => ref _counts[((int)field * MaxRows) + row];

    private Span<int> Column(DataField field, int rows) => _counts.AsSpan((int)field * MaxRows, rows);

    private int SatelliteRowOf(int signal)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)signal, (uint)SignalCount, nameof(signal));
        return _satelliteOfSignal[signal];
    }

    private bool IsSecondCarrier(int signal) => !IsMsm && _format.Carriers == 2 && signal % 2 == 1;

    private bool IsFirstCarrier(int signal) => !IsMsm && !IsSecondCarrier(signal);

    private FieldTable TableOf(int signal) => IsFirstCarrier(signal) ? _format.Satellite : _format.Signal;

    // Signed fields have a count for "invalid". The strength and the half-cycle flag say nothing with 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasValue(in FieldFormat field, int row) => field.IsPresent && At(field.Field, row) != (field.IsSigned ? field.Invalid : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ValueOf(in FieldFormat field, int row) => HasValue(field, row) ? At(field.Field, row) * field.Unit : double.NaN;

    /// <summary>What the satellite's code and phase fields count from.</summary>
    private double RangeMetres(int satellite)
    {
        int whole = HasWholeRanges ? At(DataField.WholeRange, satellite) : 0;
        double rough = At(DataField.RoughRange, satellite) * _format.Satellite[DataField.RoughRange].Unit;
        return IsMsm && whole == InvalidMsmWholeRange ? double.NaN : (whole * _format.Satellite[DataField.WholeRange].Unit) + rough;
    }

    private int HighestChannel => IsMsm ? 6 : 13;

    private int? ChannelOf(int satellite)
    {
        int channel = At(DataField.Channel, satellite) + LowestChannel;
        return System == GnssSystem.Glonass && _format.Satellite[DataField.Channel].IsPresent && channel <= HighestChannel ? channel : null;
    }

    /// <summary>A value for a field that this type lacks is ignored, so that a header can be copied between types.</summary>
    private void SetHeader(DataField field, int value)
    {
        ref readonly FieldFormat format = ref _format.Header[field];
        if (format.IsPresent)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value, format.Max);
            At(field) = value;
        }
    }
}
