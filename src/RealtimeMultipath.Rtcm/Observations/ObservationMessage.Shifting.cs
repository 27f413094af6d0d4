namespace RealtimeMultipath.Rtcm.Observations;

internal sealed partial class ObservationMessage
{
    // No field can follow a longer shift, and refusing it keeps the counts far from overflow.
    private const double MaxShiftMetres = 100_000;

    /// <summary>
    /// Adds to a signal's code, rounded to the field's step, and leaves all other codes and phases as they are. False, with nothing
    /// changed, if the signal has no code or the fields cannot hold the result.
    /// </summary>
    /// <remarks>
    /// Where a legacy message's first code crosses a whole light-millisecond, both codes may move by a further 2 mm (4 mm for
    /// GLONASS), because that length is no multiple of their step.
    /// </remarks>
    public bool TryShiftCode(int signal, double metres)
    {
        int satellite = SatelliteRowOf(signal);
        return IsFirstCarrier(signal) ? TryShiftFirstCode(satellite, signal, metres) : TryShift(DataField.Code, satellite, signal, metres);
    }

    /// <summary>
    /// Adds to a signal's phase, rounded to the field's step, and leaves all other codes and phases as they are. False, with nothing
    /// changed, if the signal has no phase or the fields cannot hold the result. A legacy phase is never rolled over.
    /// </summary>
    public bool TryShiftPhase(int signal, double metres) => TryShift(DataField.Phase, SatelliteRowOf(signal), signal, metres);

    /// <summary>Sets the longest lock time that the field can say and that is no longer than this. MSM1 has none to set.</summary>
    public void SetLockTime(int signal, double milliseconds)
    {
        _ = SatelliteRowOf(signal);
        At(DataField.Lock, signal) = LockTimes.ToIndicator(TableOf(signal)[DataField.Lock].Width, milliseconds);
    }

    private static long CountsOf(double value, in FieldFormat field) => (long)Math.Round(value / field.Unit);

    private bool TryShift(DataField which, int satellite, int signal, double metres)
    {
        ref readonly FieldFormat field = ref TableOf(signal)[which];
        if (!(Math.Abs(metres) <= MaxShiftMetres) || !HasValue(field, signal) || double.IsNaN(RangeMetres(satellite)))
        {
            return false;
        }

        return TrySet(field, satellite, signal, At(which, signal) + CountsOf(metres, field));
    }

    /// <summary>Sets a code or a phase. If it lies beyond its field, an MSM's rough range moves towards it as little as it must.</summary>
    private bool TrySet(in FieldFormat field, int satellite, int signal, long count)
    {
        if (!field.Holds(count))
        {
            if (!IsMsm)
            {
                return false;
            }

            long countsPerStep = CountsPerRoughStep(field);
            long excess = Math.Abs(count) - field.Max;
            long steps = Math.Sign(count) * ((excess + countsPerStep - 1) / countsPerStep);

            // The old value is about to be replaced, so it need not fit the new rough range.
            int before = At(field.Field, signal);
            At(field.Field, signal) = field.Invalid;
            if (!TryMoveRoughRange(satellite, steps))
            {
                At(field.Field, signal) = before;
                return false;
            }

            count -= steps * countsPerStep;
        }

        At(field.Field, signal) = (int)count;
        return true;
    }

    private long CountsPerRoughStep(in FieldFormat field) => CountsOf(_format.Satellite[DataField.RoughRange].Unit, field);

    /// <summary>Moves an MSM's rough range, and the satellite's codes and phases the other way.</summary>
    private bool TryMoveRoughRange(int satellite, long steps)
    {
        ref readonly FieldFormat roughField = ref _format.Satellite[DataField.RoughRange];
        long rough = At(DataField.RoughRange, satellite) + steps;
        long whole = At(DataField.WholeRange, satellite) + (rough >> roughField.Width);
        if ((HasWholeRanges && whole is < 0 or >= InvalidMsmWholeRange) || !CanMoveFineRanges(satellite, steps))
        {
            return false;
        }

        MoveFineRanges(satellite, steps);
        At(DataField.WholeRange, satellite) = (int)whole;
        At(DataField.RoughRange, satellite) = (int)(rough & roughField.Max);
        return true;
    }

    private bool CanMoveFineRanges(int satellite, long roughSteps)
    {
        ref readonly FieldFormat code = ref _format.Signal[DataField.Code];
        ref readonly FieldFormat phase = ref _format.Signal[DataField.Phase];
        long codeCounts = -roughSteps * CountsPerRoughStep(code);
        long phaseCounts = -roughSteps * CountsPerRoughStep(phase);
        for (int signal = 0; signal < SignalCount; signal++)
        {
            bool fits = CanAddCounts(code, signal, codeCounts) && CanAddCounts(phase, signal, phaseCounts);
            if (_satelliteOfSignal[signal] == satellite && !fits)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Keeps a satellite's codes and phases where they are while its rough range moves.</summary>
    private void MoveFineRanges(int satellite, long roughSteps)
    {
        ref readonly FieldFormat code = ref _format.Signal[DataField.Code];
        ref readonly FieldFormat phase = ref _format.Signal[DataField.Phase];
        for (int signal = 0; signal < SignalCount; signal++)
        {
            if (_satelliteOfSignal[signal] == satellite)
            {
                AddCounts(code, signal, -roughSteps * CountsPerRoughStep(code));
                AddCounts(phase, signal, -roughSteps * CountsPerRoughStep(phase));
            }
        }
    }

    /// <summary>Both phases and the second code count from a legacy message's first code, so they move the other way.</summary>
    private bool TryShiftFirstCode(int satellite, int signal, double metres)
    {
        if (!(Math.Abs(metres) <= MaxShiftMetres))
        {
            return false;
        }

        ref readonly FieldFormat roughField = ref _format.Satellite[DataField.RoughRange];
        ref readonly FieldFormat wholeField = ref _format.Satellite[DataField.WholeRange];
        long before = At(DataField.RoughRange, satellite);
        long shift = CountsOf(metres, roughField);
        long countsPerWhole = CountsOf(wholeField.Unit, roughField);
        int carry = (before + shift) switch
        {
            < 0 => -1,
            long after when after >= countsPerWhole && shift > 0 => 1,
            _ => 0,
        };
        long rough = before + shift - (carry * countsPerWhole);
        long whole = At(DataField.WholeRange, satellite) + carry;
        double movedMetres = ((rough - before) * roughField.Unit) + (carry * wholeField.Unit);

        // A message of one carrier has an empty second table, whose fields have no values to move.
        ref readonly FieldFormat firstPhase = ref _format.Satellite[DataField.Phase];
        ref readonly FieldFormat secondPhase = ref _format.Signal[DataField.Phase];
        ref readonly FieldFormat secondCode = ref _format.Signal[DataField.Code];
        long phaseCounts = -CountsOf(movedMetres, firstPhase);
        if ((HasWholeRanges && !wholeField.Holds(whole))
            || !CanAddCounts(firstPhase, signal, phaseCounts)
            || !CanAddCounts(secondPhase, signal + 1, phaseCounts)
            || !CanAddCounts(secondCode, signal + 1, -shift))
        {
            return false;
        }

        At(DataField.RoughRange, satellite) = (int)rough;
        At(DataField.WholeRange, satellite) = (int)whole;
        AddCounts(firstPhase, signal, phaseCounts);
        AddCounts(secondPhase, signal + 1, phaseCounts);
        AddCounts(secondCode, signal + 1, -shift);
        return true;
    }

    private bool CanAddCounts(in FieldFormat field, int signal, long counts) =>
        !HasValue(field, signal) || field.Holds(At(field.Field, signal) + counts);

    private void AddCounts(in FieldFormat field, int signal, long counts)
    {
        if (HasValue(field, signal))
        {
            At(field.Field, signal) += (int)counts;
        }
    }
}
