using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>One signal of one station, over all its satellites and days.</summary>
internal sealed class SignalQuality(SignalName name)
{
    public const double MaskDegrees = 10;

    // A signal that is away for longer has set, or gone behind something, and completeness tells of that.
    private const int MaxGapSeconds = 600;

    private readonly HashSet<Satellite> _satellites = [];
    private TrackingStats _above;
    private TrackingStats _everywhere;

    public static SkyGrid Grid { get; } = SkyGrid.Regular(5, 2);

    public SignalName Name => name;

    public int Satellites => _satellites.Count;

    /// <summary>By the cells of <see cref="Grid"/>, down to the horizon, and without the epochs that the station lacks.</summary>
    public TrackingStats[] Sky { get; } = new TrackingStats[Grid.Cells];

    /// <summary>Without orbits, nothing is known to be above the mask.</summary>
    public bool IsMasked => _above.Observed > 0;

    /// <summary>Above the mask, or else at all elevations and with nothing expected.</summary>
    public TrackingStats Figures => IsMasked ? _above : _everywhere;

    public double? MultipathMetres => _above.SquareMetres.Root;

    public double? UnmaskedMultipathMetres => _everywhere.SquareMetres.Root;

    /// <summary>Some are a code alone, and cannot slip.</summary>
    public bool HasPhase { get; private set; }

    /// <summary>Counts a satellite that was never tracked on this carrier. The sky leaves it out, as it tells of no obstacle.</summary>
    public void AddUntracked(int epochsAboveMask) => _above.Expected += epochsAboveMask;

    /// <param name="pair">Null with one carrier alone.</param>
    /// <param name="ripple">As <see cref="StrengthRipple.PowersOf"/> gives it.</param>
    public void Add(
        Satellite satellite, SignalTrack track, PhasePair? pair, double[] ripple, LookAngle[] looks, Timeline timeline, DayFades fades)
    {
        _satellites.Add(satellite);
        HasPhase |= track.Phases > 0;
        bool[] above = Array.ConvertAll(looks, look => look.ElevationDegrees >= MaskDegrees);

        // A faded signal's code is noisy, which is no multipath.
        double[]? masked = pair is null ? null : fades.Without(name.Band, pair.MultipathMetres(track.CodeMetres, above));
        double[]? unmasked = pair is null ? null : fades.Without(name.Band, pair.MultipathMetres(track.CodeMetres, null));
        int latest = -1;
        bool wasMissed = false;
        for (int i = 0; i < looks.Length; i++)
        {
            bool isThere = timeline.Rows[i] >= 0, isComplete = track.IsComplete(i);
            TrackingStats epoch = default;
            if (isComplete)
            {
                epoch = new TrackingStats
                {
                    Observed = 1,
                    Slips = i > 0 && track.HasPhase[i - 1] && (track.LostLock[i] || pair?.JumpsAt(i) == true) ? 1 : 0,
                    Gaps = wasMissed && latest >= 0 && timeline.Seconds[i] - timeline.Seconds[latest] <= MaxGapSeconds ? 1 : 0,
                    SquareMetres = unmasked is null ? default : Mean.Of(unmasked[i] * unmasked[i]),
                    StrengthDbHz = Mean.Of(track.StrengthDbHz[i]),
                    SquareRippleDb = Mean.Of(ripple[i]),
                };
                _everywhere += epoch;
            }

            latest = isComplete ? i : latest;
            wasMissed = !isComplete && (wasMissed || isThere);
            epoch.Expected = 1;
            if (above[i])
            {
                epoch.SquareMetres = masked is null ? default : Mean.Of(masked[i] * masked[i]);
                _above += epoch;
            }

            if (isThere && looks[i].ElevationDegrees >= 0)
            {
                Sky[Grid.CellOf(looks[i])] += epoch;
            }
        }
    }
}
