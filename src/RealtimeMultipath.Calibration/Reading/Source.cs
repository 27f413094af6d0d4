namespace RealtimeMultipath.Calibration.Reading;

/// <summary>A file of observations, known by its station and its first day.</summary>
internal abstract record Source(string Path, string Station, DateOnly FirstDay)
{
    /// <summary>The name that it came with. <see cref="Station"/> differs where files of several places share that.</summary>
    public string Label { get; init; } = Station;

    /// <summary>The user or the service has said whose it is.</summary>
    public bool IsNamed { get; init; }

    /// <summary>It is a helper's, so the positions that it states tell nothing.</summary>
    public bool MayMove { get; init; }

    /// <summary>Its other epochs are not read.</summary>
    public Period Period { get; init; }

    /// <summary>Reads a little at each step, so that a file of many days is read once and never held whole.</summary>
    /// <param name="dayOf">Where a date's observations go.</param>
    /// <returns>The earliest date of each step.</returns>
    /// <exception cref="InputException">The rest of the file is unreadable.</exception>
    public abstract IEnumerable<DateOnly> Read(Func<DateOnly, Setup, StationDay> dayOf, RunLog log);

    /// <summary>The position that the file states near its start, if any.</summary>
    public virtual Ecef? StatedPosition()
    {
        // Half a megabyte of a recording, which is minutes of the fullest stream.
        const int MaxSteps = 32;
        Ecef? position = null;
        StationDay discarded = new(Station, new Setup(null, default, null));
        try
        {
            _ = Read(Note, RunLog.Silent).Take(MaxSteps).Any(_ => position is not null);
        }
        catch (InputException)
        {
            // The reading proper will tell.
        }

        return position;

        StationDay Note(DateOnly date, Setup setup)
        {
            position ??= setup.Position;
            return discarded;
        }
    }

    /// <param name="helpers">Their names, or the codes that their files begin with.</param>
    public static IEnumerable<Source> WithHelpers(IEnumerable<Source> sources, IEnumerable<string> helpers) =>
        sources.Select(source => helpers.Select(NameFrom).Any(name => name == source.Station || name == FileNames.CodeOf(source.Path))
            ? source with { MayMove = true }
            : source);

    /// <summary>Upper case, and safe in a file name on every system.</summary>
    public static string NameFrom(string text) =>
        string.Concat(text.Trim().ToUpperInvariant().Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
}
