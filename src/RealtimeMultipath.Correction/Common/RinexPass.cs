using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>Copies an observation file with its epochs edited, and has each of its headers say what was done.</summary>
internal static class RinexPass
{
    /// <param name="editEpoch">Edits the input's present record, and tells the mark what it did.</param>
    /// <exception cref="InputException">A header has our mark already.</exception>
    public static void Run(ObservationReader input, CopyTarget target, bool isCleaned, Action<GpsTime, RinexMark> editEpoch)
    {
        // Files that were joined with cat have several headers.
        do
        {
            RefuseCorrected(input);
            using ObservationCopy copy = new(input, target);
            RinexMark mark = new(isCleaned);
            while (input.Read() && !input.Record.IsHeader)
            {
                if (input.Record.Time is { } time)
                {
                    editEpoch(time, mark);
                }

                copy.AddRecord();
            }

            copy.Finish(mark.AddTo(copy.HeaderLines));
        }
        while (input.Record.IsHeader);
    }

    private static void RefuseCorrected(ObservationReader input)
    {
        if (RinexMark.IsIn(input.Header))
        {
            throw new InputException(
                $"{input.Problems.FileName}: its header says that it is already corrected. "
                + "A second correction would add the error back; use the original.");
        }
    }
}
