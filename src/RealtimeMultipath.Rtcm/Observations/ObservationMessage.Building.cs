using System.Numerics;

namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>What <see cref="ObservationMessage.Add(in ObservedSignal)"/> did. Unless the signal was added, nothing has changed.</summary>
internal enum AddResult
{
    Added,

    /// <summary>The satellite belongs in a further message of this epoch.</summary>
    Full,

    /// <summary>The type has no name for this satellite or signal, or its place is taken.</summary>
    NoPlace,

    /// <summary>It has no range, lies too far from the satellite's other signals, or lacks what a legacy message needs.</summary>
    Unfit,
}

internal sealed partial class ObservationMessage
{
    private const int RolloverCycles = 1500;
    private const int UnknownMsmChannel = 15;

    /// <summary>Begins a message without signals, whose other header fields are 0.</summary>
    /// <param name="type">1001 to 1004, 1009 to 1012, or an <see cref="ObservationFormat.MsmType"/>.</param>
    public void Start(int type, GpsTime time)
    {
        _format = ObservationFormat.Of(type) ?? throw new ArgumentOutOfRangeException(nameof(type), type, "No observation message.");
        Clear();
        SetTime(time);
    }

    /// <summary>Names a signal in an MSM's mask, even if no satellite will have it. False if it is unknown or there is no room.</summary>
    public bool TryAnnounce(char bandDigit, char attribute)
    {
        if (!IsMsm || MsmSignals.IdOf(System, bandDigit, attribute) is not { } id || !HasRoom(SatelliteCount, id))
        {
            return false;
        }

        _signalMask |= SignalBit(id);
        DropSurplus();
        return true;
    }

    /// <summary>
    /// Adds a signal, rounded to the steps of the fields. Values for which the type has no field are left out, and so is a rate that
    /// its field cannot hold. An MSM takes signals in any order, and sorts them.
    /// </summary>
    /// <remarks>
    /// A legacy message needs a satellite's first carrier before its second, with a code and, for GLONASS, a channel. It rolls the
    /// phase over by multiples of 1500 cycles to bring it nearest to that code. It leaves out a phase that may be half a cycle off,
    /// since it could not warn of that.
    /// </remarks>
    public AddResult Add(in ObservedSignal signal)
    {
        if (signal.Satellite is not { } satellite || _format.IdOf(satellite) is not { } satelliteId)
        {
            return AddResult.NoPlace;
        }

        if (!IsRangeOrNaN(signal.CodeMetres) || !IsRangeOrNaN(signal.PhaseMetres))
        {
            return AddResult.Unfit;
        }

        AddResult result = IsMsm ? AddToMsm(satelliteId, signal) : AddToLegacy(satelliteId, signal);
        if (result == AddResult.Added)
        {
            DropSurplus();
        }

        return result;
    }

    // A legacy phase may start anywhere, so this only keeps the counts from overflowing.
    private static bool IsRangeOrNaN(double metres) => !(Math.Abs(metres) > 1e10);

    private bool HasRoom(int satellites, int signalId) => satellites * BitOperations.PopCount(_signalMask | SignalBit(signalId)) <= MaxRows;

    private AddResult AddToMsm(int satelliteId, in ObservedSignal values)
    {
        if (MsmSignals.IdOf(System, values.BandDigit, values.Attribute) is not { } signalId)
        {
            return AddResult.NoPlace;
        }

        int found = Column(DataField.SatelliteId, SatelliteCount).BinarySearch(satelliteId);
        bool isNew = found < 0;
        int satellite = isNew ? ~found : found;
        int signal = SignalsBefore(satelliteId, signalId);
        if (!isNew && signal < SignalCount && _satelliteOfSignal[signal] == satellite && At(DataField.SignalId, signal) == signalId)
        {
            return AddResult.NoPlace;
        }

        if (!HasRoom(SatelliteCount + (isNew ? 1 : 0), signalId))
        {
            return AddResult.Full;
        }

        if (FitToMsm(isNew ? null : satellite, values) is not { } rough)
        {
            return AddResult.Unfit;
        }

        if (isNew)
        {
            InsertSatellite(satellite, satelliteId, values.GlonassChannel);
        }

        InsertSignal(signal, satellite, signalId);
        _signalMask |= SignalBit(signalId);
        FillMsmSignal(satellite, signal, rough, values);
        return AddResult.Added;
    }

    /// <summary>An MSM's signals are sorted by satellite, and then by signal.</summary>
    private int SignalsBefore(int satelliteId, int signalId)
    {
        int count = SignalCount;
        for (; count > 0; count--)
        {
            int otherSatelliteId = At(DataField.SatelliteId, _satelliteOfSignal[count - 1]);
            if (otherSatelliteId < satelliteId || (otherSatelliteId == satelliteId && At(DataField.SignalId, count - 1) < signalId))
            {
                break;
            }
        }

        return count;
    }

    /// <summary>Finds the rough range, whole milliseconds included, at which this signal and the satellite's others all fit.</summary>
    private long? FitToMsm(int? satellite, in ObservedSignal values)
    {
        ref readonly FieldFormat roughField = ref _format.Satellite[DataField.RoughRange];
        double anchor = double.IsNaN(values.CodeMetres) ? values.PhaseMetres : values.CodeMetres;
        if (double.IsNaN(anchor))
        {
            return null;
        }

        long preferred = CountsOf(anchor, roughField);
        (long Lowest, long Highest) allowed =
            HasWholeRanges ? (0, (InvalidMsmWholeRange << roughField.Width) - 1) : (long.MinValue, long.MaxValue);
        if (satellite is { } row)
        {
            double range = RangeMetres(row);
            if (double.IsNaN(range))
            {
                return null;
            }

            // Where the message lacks whole milliseconds, the satellite's other signals are taken to have this signal's.
            range += HasWholeRanges ? 0 : Physics.LightMillisecondMetres * Math.Round((anchor - range) / Physics.LightMillisecondMetres);
            preferred = CountsOf(range, roughField);
            for (int signal = 0; signal < SignalCount; signal++)
            {
                if (_satelliteOfSignal[signal] == row)
                {
                    Narrow(ref allowed, DataField.Code, range + ValueOf(_format.Signal[DataField.Code], signal));
                    Narrow(ref allowed, DataField.Phase, range + ValueOf(_format.Signal[DataField.Phase], signal));
                }
            }
        }

        Narrow(ref allowed, DataField.Code, values.CodeMetres);
        Narrow(ref allowed, DataField.Phase, values.PhaseMetres);
        return allowed.Lowest <= allowed.Highest ? Math.Clamp(preferred, allowed.Lowest, allowed.Highest) : null;
    }

    /// <summary>Keeps those rough ranges from which a field can reach a value.</summary>
    private void Narrow(ref (long Lowest, long Highest) allowed, DataField which, double metres)
    {
        ref readonly FieldFormat field = ref _format.Signal[which];
        if (field.IsPresent && !double.IsNaN(metres))
        {
            double step = _format.Satellite[DataField.RoughRange].Unit;
            double reach = (field.Max + 0.25) * field.Unit;
            allowed.Lowest = Math.Max(allowed.Lowest, (long)Math.Ceiling((metres - reach) / step));
            allowed.Highest = Math.Min(allowed.Highest, (long)Math.Floor((metres + reach) / step));
        }
    }

    private void FillMsmSignal(int satellite, int signal, long rough, in ObservedSignal values)
    {
        // The shortest way round the millisecond moves the satellite's other signals, which were just found to fit.
        ref readonly FieldFormat roughField = ref _format.Satellite[DataField.RoughRange];
        int half = 1 << (roughField.Width - 1);
        long steps = ((rough - At(DataField.RoughRange, satellite) + half) & roughField.Max) - half;
        if (steps != 0)
        {
            MoveFineRanges(satellite, steps);
        }

        At(DataField.WholeRange, satellite) = (int)(rough >> roughField.Width);
        At(DataField.RoughRange, satellite) = (int)(rough & roughField.Max);
        double range = rough * roughField.Unit;
        Put(_format.Signal[DataField.Code], signal, values.CodeMetres - range);
        Put(_format.Signal[DataField.Phase], signal, values.PhaseMetres - range);

        ref readonly FieldFormat roughRate = ref _format.Satellite[DataField.RoughRate];
        if (!HasValue(roughRate, satellite))
        {
            Put(roughRate, satellite, values.RateMetresPerSecond);
        }

        Put(_format.Signal[DataField.Rate], signal, values.RateMetresPerSecond - ValueOf(roughRate, satellite));
        PutQuality(signal, values);
    }

    private AddResult AddToLegacy(int satelliteId, in ObservedSignal values)
    {
        bool isSecond = values.BandDigit == '2' && _format.Carriers == 2;
        if ((values.BandDigit != '1' && !isSecond) || _format.LegacyIndicatorOf(isSecond, values.Attribute) is not { } indicator)
        {
            return AddResult.NoPlace;
        }

        int satellite = Column(DataField.SatelliteId, SatelliteCount).IndexOf(satelliteId);
        if (isSecond)
        {
            return AddSecondCarrier(satellite, indicator, values);
        }

        return satellite >= 0 ? AddResult.NoPlace : AddFirstCarrier(satelliteId, indicator, values);
    }

    private AddResult AddFirstCarrier(int satelliteId, int indicator, in ObservedSignal values)
    {
        if (SatelliteCount == _format.Header[DataField.SatelliteCount].Max)
        {
            return AddResult.Full;
        }

        ref readonly FieldFormat wholeField = ref _format.Satellite[DataField.WholeRange];
        long whole = (long)Math.Floor(values.CodeMetres / wholeField.Unit);
        bool lacksChannel = System == GnssSystem.Glonass && !IsChannel(values.GlonassChannel);
        if (double.IsNaN(values.CodeMetres) || (HasWholeRanges && !wholeField.Holds(whole)) || lacksChannel)
        {
            return AddResult.Unfit;
        }

        int satellite = SatelliteCount;
        int signal = SignalCount;
        InsertSatellite(satellite, satelliteId, values.GlonassChannel);
        InsertSignal(signal, satellite, indicator);
        if (_format.Carriers == 2)
        {
            InsertSignal(signal + 1, satellite, 0);
        }

        At(DataField.WholeRange, satellite) = (int)whole;
        Put(_format.Satellite[DataField.RoughRange], satellite, Math.Max(0, values.CodeMetres - (whole * wholeField.Unit)));
        PutLegacyPhase(satellite, signal, values);
        return AddResult.Added;
    }

    private AddResult AddSecondCarrier(int satellite, int indicator, in ObservedSignal values)
    {
        if (satellite < 0)
        {
            return AddResult.Unfit;
        }

        int signal = (2 * satellite) + 1;
        ref readonly FieldFormat code = ref _format.Signal[DataField.Code];
        if (HasValue(code, signal) || HasValue(_format.Signal[DataField.Phase], signal))
        {
            return AddResult.NoPlace;
        }

        double difference = FromFirstCode(satellite, values.CodeMetres);
        if (double.IsNaN(difference) ? double.IsNaN(values.PhaseMetres) : !code.Holds(CountsOf(difference, code)))
        {
            return AddResult.Unfit;
        }

        At(DataField.SignalId, signal) = indicator;
        Put(code, signal, difference);
        PutLegacyPhase(satellite, signal, values);
        return AddResult.Added;
    }

    /// <summary>How far a value lies above the first carrier's code. Where a message lacks whole milliseconds, they do not count.</summary>
    private double FromFirstCode(int satellite, double metres)
    {
        double difference = metres - RangeMetres(satellite);
        return HasWholeRanges ? difference : Math.IEEERemainder(difference, _format.Satellite[DataField.WholeRange].Unit);
    }

    private void PutLegacyPhase(int satellite, int signal, in ObservedSignal values)
    {
        double rolloverMetres = RolloverCycles * (values with { GlonassChannel = ChannelOf(satellite) }).WavelengthMetres;
        double difference = Math.IEEERemainder(FromFirstCode(satellite, values.PhaseMetres), rolloverMetres);
        Put(TableOf(signal)[DataField.Phase], signal, values.HalfCycle ? double.NaN : difference);
        PutQuality(signal, values);
    }

    private void PutQuality(int signal, in ObservedSignal values)
    {
        ref readonly FieldFormat strength = ref TableOf(signal)[DataField.Strength];
        bool hasStrength = strength.IsPresent && values.StrengthDbHz > 0;
        At(DataField.Strength, signal) = hasStrength ? (int)Math.Min(CountsOf(values.StrengthDbHz, strength), strength.Max) : 0;
        At(DataField.HalfCycle, signal) = values.HalfCycle ? 1 : 0;
        SetLockTime(signal, values.LockMilliseconds);
    }

    /// <summary>Stores a value, or "invalid" if it is NaN or beyond the field.</summary>
    private void Put(in FieldFormat field, int row, double value)
    {
        if (field.IsPresent)
        {
            long count = CountsOf(value, field);
            At(field.Field, row) = !double.IsNaN(value) && field.Holds(count) ? (int)count : field.Invalid;
        }
    }

    private bool IsChannel(int? channel) => channel >= LowestChannel && channel <= HighestChannel;

    private void InsertSatellite(int satellite, int id, int? channel)
    {
        for (int row = SatelliteCount++; row > satellite; row--)
        {
            CopyRow(DataField.SatelliteId, DataField.RoughRate, row - 1, row);
        }

        foreach (ref int owner in _satelliteOfSignal.AsSpan(0, SignalCount))
        {
            owner += owner >= satellite ? 1 : 0;
        }

        int channelCount = IsChannel(channel) ? channel.GetValueOrDefault() - LowestChannel : UnknownMsmChannel;
        At(DataField.SatelliteId, satellite) = id;
        At(DataField.Channel, satellite) = System == GnssSystem.Glonass ? channelCount : 0;
        At(DataField.RoughRate, satellite) = _format.Satellite[DataField.RoughRate].Invalid;
    }

    private void InsertSignal(int signal, int satellite, int id)
    {
        for (int row = SignalCount++; row > signal; row--)
        {
            CopyRow(DataField.SignalId, DataField.Rate, row - 1, row);
            _satelliteOfSignal[row] = _satelliteOfSignal[row - 1];
        }

        _satelliteOfSignal[signal] = satellite;
        At(DataField.SignalId, signal) = id;
        Blank(signal);
    }
}
