namespace RealtimeMultipath.TestSupport;

/// <summary>Makes a simulated stream look as if one satellite had gone behind a tree, and reads what a clean stream made of it.</summary>
internal static class Obstruction
{
    /// <summary>
    /// The same epoch, with its first Galileo satellite at a low and unsteady strength, and with a code that swings by metres. One of GPS
    /// might be kept all the same, since rovers that use GPS alone need enough of those.
    /// </summary>
    public static byte[] Weakened(byte[] epoch, int number)
    {
        byte[] edited = [.. epoch];
        NaiveRtcm3 frame = NaiveRtcm3.Frames(epoch).Single(one => one.Type is >= 1094 and <= 1097);
        int start = frame.Start;
        List<NaivePhase> phases = frame.Phases();
        bool isExtended = phases[0].Width == 24;
        int strengthBits = isExtended ? 10 : 6;
        int dbHz = number % 2 == 0 ? 16 : 26;
        int codeBits = isExtended ? 20 : 15;
        double codeUnitMetres = 299_792.458 / (1 << (isExtended ? 29 : 24));
        long codeError = (long)((number % 2 == 0 ? 8 : -8) / codeUnitMetres);

        // The codes stand before all phases. The strengths follow all phases, lock times and half-cycle flags.
        int firstCode = FirstLockBit(frame) - (phases.Count * (phases[0].Width + codeBits));
        int firstStrength = FirstLockBit(frame) + (phases.Count * (LockBits(frame) + 1));
        for (int cell = 0; cell < phases.Count && phases[cell].Satellite == phases[0].Satellite; cell++)
        {
            int code = firstCode + (cell * codeBits);
            frame = frame.With(code, codeBits, frame.Field(code, codeBits) + codeError);
            frame = frame.With(firstStrength + (cell * strengthBits), strengthBits, isExtended ? 16 * dbHz : dbHz);
        }

        frame.Bytes.CopyTo(edited, start);
        return edited;
    }

    /// <summary>Of an MSM that holds signals, in their order.</summary>
    public static long[] LockIndicators(NaiveRtcm3 frame) =>
    [
        .. Enumerable.Range(0, frame.Phases().Count)
            .Select(cell => frame.Field(FirstLockBit(frame) + (cell * LockBits(frame)), LockBits(frame))),
    ];

    private static int LockBits(NaiveRtcm3 frame) => frame.Phases()[0].Width == 24 ? 10 : 4;

    private static int FirstLockBit(NaiveRtcm3 frame)
    {
        NaivePhase last = frame.Phases()[^1];
        return (int)(last.Bit + last.Width - (8L * (frame.Start + 3)));
    }
}
