using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Fuzzing;

/// <summary>What must hold of any observation message: reading loses nothing, and an edit does only its job.</summary>
internal static class ObservationEdits
{
    private const int EditsPerMessage = 12;

    // Half the step of the coarsest code, plus what a legacy code may move as it crosses a whole millisecond.
    private const double CrossingMetres = 0.0041;
    private const double CodeRoundingMetres = 0.01 + CrossingMetres;
    private const double PhaseRoundingMetres = 0.0003;
    private const double UnmovedMetres = 1e-7;

    /// <exception cref="InputException">The payload is refused.</exception>
    public static void Check(byte[] payload)
    {
        ObservationMessage message = new();
        if (!message.TryRead(payload))
        {
            Parser.Require(message.SignalCount == 0, "a refused message has no signals");
            throw new InputException("This is no sound observation message.");
        }

        Parser.Require(PayloadOf(message).SequenceEqual(payload), "a message gives its bytes back");
        Random random = new(payload.Sum(value => value));
        for (int edit = 0; edit < EditsPerMessage && message.SignalCount > 0; edit++)
        {
            int signal = random.Next(message.SignalCount);
            double metres = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(5));
            switch (random.Next(6))
            {
                case 0 or 1:
                    CheckShift(message, signal, metres, isCode: true);
                    break;
                case 2 or 3:
                    CheckShift(message, signal, metres, isCode: false);
                    break;
                case 4:
                    CheckLockTime(message, signal, Math.Pow(10, 9 * random.NextDouble()) - 1);
                    break;
                default:
                    CheckRemoval(message, signal);
                    break;
            }
        }
    }

    public static byte[] PayloadOf(ObservationMessage message)
    {
        byte[] payload = new byte[message.PayloadBytes];
        message.WritePayload(payload);
        return payload;
    }

    /// <summary>The signals as a reader of the written message gets them.</summary>
    public static ObservedSignal[] SignalsOf(ObservationMessage message)
    {
        ObservationMessage reader = new();
        Parser.Require(reader.TryRead(PayloadOf(message)), "what is written can be read");
        return [.. Enumerable.Range(0, reader.SignalCount).Select(signal => reader[signal])];
    }

    private static void CheckShift(ObservationMessage message, int signal, double metres, bool isCode)
    {
        byte[] payload = PayloadOf(message);
        ObservedSignal[] before = SignalsOf(message);
        if (!(isCode ? message.TryShiftCode(signal, metres) : message.TryShiftPhase(signal, metres)))
        {
            Parser.Require(PayloadOf(message).SequenceEqual(payload), "a shift that fails changes nothing");
            return;
        }

        bool Moved(double from, double to, double expected, double tolerance)
        {
            double error = to - from - expected;
            error = message.HasWholeRanges ? error : Math.IEEERemainder(error, Physics.LightMillisecondMetres);
            return double.IsNaN(from) ? double.IsNaN(to) : Math.Abs(error) <= tolerance;
        }

        ObservedSignal[] after = SignalsOf(message);
        for (int i = 0; i < before.Length; i++)
        {
            bool codeMoves = i == signal && isCode;
            bool phaseMoves = i == signal && !isCode;
            double codeTolerance = codeMoves ? CodeRoundingMetres : message.IsMsm ? UnmovedMetres : CrossingMetres;
            double phaseTolerance = phaseMoves ? PhaseRoundingMetres : UnmovedMetres;
            Parser.Require(Moved(before[i].CodeMetres, after[i].CodeMetres, codeMoves ? metres : 0, codeTolerance), "one code moves");
            Parser.Require(Moved(before[i].PhaseMetres, after[i].PhaseMetres, phaseMoves ? metres : 0, phaseTolerance), "one phase moves");
            Parser.Require(
                after[i] with { CodeMetres = before[i].CodeMetres, PhaseMetres = before[i].PhaseMetres } == before[i],
                "a shift changes only ranges");
        }
    }

    private static void CheckLockTime(ObservationMessage message, int signal, double milliseconds)
    {
        ObservedSignal[] expected = SignalsOf(message);
        message.SetLockTime(signal, milliseconds);
        ObservedSignal[] after = SignalsOf(message);
        expected[signal] = expected[signal] with { LockMilliseconds = after[signal].LockMilliseconds };
        Parser.Require(!(after[signal].LockMilliseconds > milliseconds), "a lock time is never longer than asked for");
        Parser.Require(after.SequenceEqual(expected), "setting a lock time changes nothing else");
    }

    private static void CheckRemoval(ObservationMessage message, int signal)
    {
        List<ObservedSignal> expected = [.. SignalsOf(message)];
        ObservedSignal removed = expected[signal];
        if (message.IsMsm)
        {
            expected.RemoveAt(signal);
        }
        else if (removed.BandDigit == '1')
        {
            expected.RemoveRange(signal, message.SignalCount / message.SatelliteCount);
        }
        else
        {
            expected[signal] = removed with { CodeMetres = double.NaN, PhaseMetres = double.NaN, StrengthDbHz = double.NaN };
            expected[signal] = expected[signal] with { LockMilliseconds = 0 };
        }

        message.RemoveSignal(signal);
        Parser.Require(SignalsOf(message).SequenceEqual(expected), "the other signals outlast a removal");
    }
}
