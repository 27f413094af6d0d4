using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.SignalStrength;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>One signal's figures, as a table shows them. Null stands for unknown.</summary>
public sealed record SignalSummary(
    string Name, double? CodeMultipathMetres, double? StrengthDbHz, int Slips, int Gaps, double? Completeness);

/// <summary>What one station's observations tell of it, without any neighbour.</summary>
public sealed class StationQuality
{
    private readonly Dictionary<SignalName, SignalQuality> _signals = [];
    private readonly List<DateOnly> _days = [];
    private readonly List<CommonFade> _fades = [];
    private SiteSky? _sky;

    internal StationQuality(string name) => Name = name;

    public string Name { get; }

    public IReadOnlyList<DateOnly> Days => _days;

    public SiteVerdict Verdict => SiteVerdict.Of(Sky, Hours, _fades);

    public IEnumerable<SignalSummary> Summaries =>
        from signal in Signals
        let figures = signal.Figures
        select new SignalSummary(
            $"{signal.Name}", signal.MultipathMetres, figures.StrengthDbHz.Value, figures.Slips, figures.Gaps, figures.Completeness);

    internal IEnumerable<SignalQuality> Signals => _signals.Values.Where(signal => signal.Figures.Observed > 0)
        .OrderBy(signal => signal.Name.System).ThenBy(signal => signal.Name.Code, StringComparer.Ordinal);

    /// <summary>Once all days are added.</summary>
    internal SiteSky Sky => _sky ??= new SiteSky([.. Signals]);

    /// <summary>In order of time. Multipath is measured without them.</summary>
    internal IReadOnlyList<CommonFade> Fades => _fades;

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
        Position = sky.Position ?? Position;
        Antenna = day.Setup.Antenna ?? Antenna;
        IntervalSeconds = timeline.IntervalSeconds;
        Epochs += timeline.Present;
        MissingEpochs += timeline.Count - timeline.Present;
        Outages += timeline.Outages;
        Hours += timeline.Present * timeline.IntervalSeconds / 3600.0;
        log.Warn(MeasuredChannel.Warnings(date, day, orbits));
        Dictionary<Satellite, SignalTrack[]> tracks =
            day.Satellites.ToDictionary(satellite => satellite, satellite => TracksOf(satellite, date, day, timeline, orbits));
        (Satellite Satellite, SignalTrack Track)[] all = [.. tracks.SelectMany(pair => pair.Value, (pair, track) => (pair.Key, track))];
        DayFades fades = new(date, timeline, all);
        _fades.AddRange(fades.Spells);
        Dictionary<Satellite, LookAngle[]> looks = sky.Satellites.Union(day.Satellites).ToDictionary(satellite => satellite, sky.LooksAt);
        foreach (IGrouping<SignalName, (Satellite Satellite, SignalTrack Track)> signal in all.GroupBy(one => one.Track.Name))
        {
            if (!_signals.TryGetValue(signal.Key, out SignalQuality? quality))
            {
                quality = new SignalQuality(signal.Key);
                _signals[signal.Key] = quality;
            }

            double[][] strengths = [.. signal.Select(one => fades.Without(signal.Key.Band, one.Track.StrengthDbHz))];
            double[][] ripples = StrengthRipple.PowersOf(strengths, timeline.IntervalSeconds);
            foreach (((Satellite satellite, SignalTrack track), double[] ripple) in signal.Zip(ripples))
            {
                var pair = PhasePair.For(track, tracks[satellite], timeline.IntervalSeconds);
                quality.Add(satellite, track, pair, ripple, looks[satellite], timeline, fades);
            }
        }

        UntrackedSatellites untracked = new(tracks, looks, timeline);
        foreach (SignalName name in all.Select(one => one.Track.Name).Distinct())
        {
            _signals[name].AddUntracked(untracked.EpochsOf(name));
        }

        log.Warn(untracked.Warnings($"{Name}, {date.Text()}"));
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

    private static SignalTrack[] TracksOf(Satellite satellite, DateOnly date, StationDay day, Timeline timeline, OrbitArchive orbits)
    {
        int? channel = orbits.GlonassChannel(satellite, date, day);
        return
        [
            .. day.Signals!.Of(satellite).Select(series => new SignalTrack(series, day, timeline, channel))
                .Where(track => track.Codes + track.Phases > 0),
        ];
    }
}
