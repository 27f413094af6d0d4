using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>One signal's figures, as a table shows them. Null stands for unknown.</summary>
public sealed record SignalSummary(
    string Name, double? CodeMultipathMetres, double? StrengthDbHz, int Slips, int Gaps, double? Completeness);

/// <summary>What one station's observations tell of it, without any neighbour.</summary>
public sealed class StationQuality
{
    private readonly Dictionary<SignalName, SignalQuality> _signals = [];
    private readonly List<DateOnly> _days = [];
    private SiteSky? _sky;

    internal StationQuality(string name) => Name = name;

    public string Name { get; }

    public IReadOnlyList<DateOnly> Days => _days;

    public SiteVerdict Verdict => SiteVerdict.Of(Sky, Hours);

    public IEnumerable<SignalSummary> Summaries =>
        from signal in Signals
        let figures = signal.Figures
        select new SignalSummary(
            $"{signal.Name}", signal.MultipathMetres, figures.StrengthDbHz.Value, figures.Slips, figures.Gaps, figures.Completeness);

    internal IEnumerable<SignalQuality> Signals => _signals.Values.Where(signal => signal.Figures.Observed > 0)
        .OrderBy(signal => signal.Name.System).ThenBy(signal => signal.Name.Code, StringComparer.Ordinal);

    /// <summary>Once all days are added.</summary>
    internal SiteSky Sky => _sky ??= new SiteSky([.. Signals]);

    internal Ecef? Position { get; private set; }

    internal string? Antenna { get; private set; }

    internal int IntervalSeconds { get; private set; }

    internal int Epochs { get; private set; }

    /// <summary>Between the first and the last of each day.</summary>
    internal int MissingEpochs { get; private set; }

    internal int Outages { get; private set; }

    internal double Hours { get; private set; }

    internal void Add(DateOnly date, StationDay day, OrbitArchive orbits, RunLog log)
    {
        Timeline timeline = new(day);
        StationSky sky = new(date, day, timeline, orbits, log);
        _days.Add(date);
        (Position, Antenna, IntervalSeconds) = (sky.Position ?? Position, day.Setup.Antenna ?? Antenna, timeline.IntervalSeconds);
        (Epochs, MissingEpochs) = (Epochs + timeline.Present, MissingEpochs + timeline.Count - timeline.Present);
        (Outages, Hours) = (Outages + timeline.Outages, Hours + (timeline.Present * timeline.IntervalSeconds / 3600.0));
        foreach (Satellite satellite in day.Satellites)
        {
            int? channel = day.GlonassChannels.TryGetValue(satellite, out int stated) ? stated : orbits.GlonassChannel(satellite, date);
            SignalTrack[] tracks =
            [
                .. day.Signals!.Of(satellite).Select(series => new SignalTrack(series, day, timeline, channel))
                    .Where(track => track.Codes + track.Phases > 0),
            ];
            LookAngle[] looks = sky.LooksAt(satellite);
            foreach (SignalTrack track in tracks)
            {
                (_signals.GetValueOrDefault(track.Name) ?? (_signals[track.Name] = new SignalQuality(track.Name)))
                    .Add(satellite, track, PhasePair.For(track, tracks, timeline.IntervalSeconds), looks, timeline);
            }
        }
    }

    /// <summary>Why figures are missing, where no warning of a day has said so.</summary>
    internal IEnumerable<string> Omissions()
    {
        string Names(Func<SignalQuality, bool> lacks) => string.Join(", ", Signals.Where(lacks).Select(signal => signal.Name));
        if (Names(signal => signal.UnmaskedMultipathMetres is null) is [_, ..] single)
        {
            yield return $"{Name}: no code multipath for {single}. It takes a code and the phases of two carriers, "
                + "and for GLONASS the channels from a navigation file or the header.";
        }

        if (Names(signal => signal.HasPhase && signal.Figures.StrengthDbHz.Count == 0) is [_, ..] unmeasured)
        {
            yield return $"{Name}: no signal strength in dB-Hz for {unmeasured}. Log the S observations, or MSM4 to MSM7.";
        }
    }
}
