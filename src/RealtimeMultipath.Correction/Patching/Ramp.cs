using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Correction.Patching;

/// <summary>What is known of the correction that rovers last got for a signal.</summary>
internal enum RampState
{
    /// <summary>They have got none that still matters.</summary>
    Unused,

    /// <summary>It is the ramp's value.</summary>
    Flowing,

    /// <summary>A killed run saved the ramp's value, and may have sent another after that.</summary>
    Held,
}

/// <summary>
/// The last correction of one satellite in one band, with its time. The stream's thread sets it while other threads read it, and neither
/// may wait. So it is packed into one 64-bit word, which is written and read whole. Otherwise a new time could be saved with the value
/// before it, and a run that went on from that pair would step the phase.
/// </summary>
internal struct Ramp
{
    // From the lowest bit up: 32 bits of value, 2 of state, and 30 of time. A day's milliseconds need 27.
    private const int StateShift = 32;
    private const int StateMask = 0b11;
    private const int TimeShift = 34;

    private long _word;

    public readonly RampState State => (RampState)((_word >> StateShift) & StateMask);

    /// <summary>The observation's time tag within its day or hour.</summary>
    public readonly int TagMilliseconds => (int)(_word >> TimeShift);

    public readonly float Millimetres => BitConverter.Int32BitsToSingle((int)_word);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(RampState state, int tagMilliseconds, float millimetres)
    {
        long word = ((long)tagMilliseconds << TimeShift) | ((long)state << StateShift) | BitConverter.SingleToUInt32Bits(millimetres);
        Volatile.Write(ref _word, word);
    }

    /// <summary>A copy for another thread than the stream's. A plain copy could be made in two halves on a 32-bit processor.</summary>
    public Ramp Snapshot() => new() { _word = Volatile.Read(ref _word) };
}
