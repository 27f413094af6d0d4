using System.Numerics;
using System.Runtime.InteropServices;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Baselines.ShortBaselines;

/// <summary>A single difference of which only the fraction of a cycle is kept, so that a slip leaves no trace.</summary>
/// <param name="Point">Its place among <see cref="NormalPoints.Points"/>.</param>
/// <param name="Signals">Tells which signals the two receivers track on the band.</param>
internal record struct WrappedPhase(
    int Point, float Cycles, float WavelengthMetres, float Weight, short Signals, Band Band, byte StrengthDbHz)
{
    /// <summary>Between −0.5 and 0.5.</summary>
    public static float Wrap(double cycles) => (float)(cycles - Math.Round(cycles));

    public static Complex Phasor(float cycles)
    {
        (float sin, float cos) = float.SinCosPi(2 * cycles);
        return new Complex(cos, sin);
    }

    /// <summary>From 1 for a perfect fit to 0 for half a cycle, which could as well be the other way.</summary>
    public static float RobustWeight(float cycles) => (1 + float.CosPi(2 * cycles)) / 2;
}

/// <param name="Phases">Its places among <see cref="NormalPoints.Phases"/>.</param>
/// <param name="Restarts">Nothing connects its clock to that of the epoch before.</param>
internal readonly record struct NormalEpoch(int Second, Range Phases, bool Restarts);

/// <summary>The far station minus the near one at every epoch that both have, less a rough clock, and averaged to normal points.</summary>
internal sealed class NormalPoints
{
    // Most signals must agree this well on the clock's step. It allows for what a position that is 15 m off adds in half a minute.
    private const double AgreementMetres = 0.1;

    private readonly (RangeModel Model, Viewpoint Viewpoint) _near;
    private readonly (RangeModel Model, Viewpoint Viewpoint) _far;
    private readonly IonosphereModel? _ionosphere;
    private readonly (double Metres, int Epoch)[] _latest = new (double, int)[Satellite.IndexCount * Bands.Count];
    private readonly List<Difference> _differences = [];
    private readonly List<double> _steps = [];
    private readonly SortedList<int, Mean> _means = [];
    private double _clockMetres;

    /// <param name="epochs">Some of the near station's; null for all.</param>
    public NormalPoints(StationResiduals near, StationResiduals far, IonosphereModel? ionosphere, (int Second, int Row)[]? epochs = null)
    {
        _near = (near.Model, near.Model.ViewpointAt(near.Position));
        _far = (far.Model, far.Model.ViewpointAt(far.Position));
        _ionosphere = ionosphere;
        Satellite[] satellites = [.. near.Model.Observed.Satellites.Intersect(far.Model.Observed.Satellites)];
        int count = 0;
        int open = -1;
        bool openRestarts = false;
        (int Near, int Far) occupations = (-1, -1);
        foreach ((int second, int row) in epochs ?? near.Model.Observed.Epochs)
        {
            _differences.Clear();
            int farRow = far.Model.Observed.RowOf(second);
            for (int i = 0; i < satellites.Length && farRow >= 0; i++)
            {
                Subtract(satellites[i], second, row, farRow);
            }

            if (_differences.Count > 0)
            {
                count++;
                bool isClockFollowed = FollowClock(count);

                // An antenna that is turned between two spots shifts each carrier's phase differently, so a new spot starts anew.
                (int, int) before = occupations;
                occupations = (near.Model.OccupationAt(second), far.Model.OccupationAt(second));
                bool restarts = !isClockFollowed || occupations != before;
                if (restarts || ShortBaseline.NormalPointOf(second) != open)
                {
                    Close(openRestarts);
                    open = ShortBaseline.NormalPointOf(second);
                    openRestarts = restarts;
                }

                foreach (Difference difference in _differences)
                {
                    Average(difference);
                }
            }
        }

        Close(openRestarts);
    }

    /// <summary>As the near station sees them.</summary>
    public List<Sighting> Points { get; } = [];

    /// <summary>Ordered by time, satellite and band.</summary>
    public List<WrappedPhase> Phases { get; } = [];

    public List<NormalEpoch> Epochs { get; } = [];

    public Span<WrappedPhase> PhasesOf(in NormalEpoch epoch) => CollectionsMarshal.AsSpan(Phases)[epoch.Phases];

    public ref readonly Sighting PointOf(in WrappedPhase phase) => ref CollectionsMarshal.AsSpan(Points)[phase.Point];

    /// <summary>A number for each satellite and band, which rises along an epoch's phases.</summary>
    public int TrackOf(in WrappedPhase phase) => (PointOf(phase).Satellite.Index * Bands.Count) + (int)phase.Band;

    /// <summary>A number for each system and band. Those of one number share the receivers' phase bias.</summary>
    public int CarrierOf(in WrappedPhase phase) => ((int)PointOf(phase).Satellite.System * Bands.Count) + (int)phase.Band;

    private void Subtract(Satellite satellite, int second, int nearRow, int farRow)
    {
        if (!_near.Model.TrySight(_near.Viewpoint, satellite, second, nearRow, out Sighting near)
            || near.ElevationDegrees <= 0
            || !_far.Model.TrySight(_far.Viewpoint, satellite, second, farRow, out Sighting far))
        {
            return;
        }

        foreach (Band band in _near.Model.Observed.BandsOf(satellite))
        {
            if (_near.Model.CarrierOf(near, band) is { HasPhase: true } a && _far.Model.CarrierOf(far, band) is { HasPhase: true } b)
            {
                double metres = _far.Model.PhaseMetres(far, band, b) - _near.Model.PhaseMetres(near, band, a);
                _differences.Add(new Difference(near, band, metres, (short)((a.PhaseRank << 8) | b.PhaseRank), Weaker(a, b)));
            }
        }
    }

    // A strength of zero means that the receiver gives none, and the other receiver's is then used.
    private static byte Weaker(in Carrier a, in Carrier b) =>
        a.StrengthDbHz == 0 || b.StrengthDbHz == 0 ? Math.Max(a.StrengthDbHz, b.StrengthDbHz) : Math.Min(a.StrengthDbHz, b.StrengthDbHz);

    /// <summary>Adds the signals' median step to the clock. Few signals slip at once, so that is the clock's step, even a jump.</summary>
    /// <returns>Whether most signals agree on the step.</returns>
    private bool FollowClock(int epoch)
    {
        _steps.Clear();
        foreach (Difference difference in _differences)
        {
            ref (double Metres, int Epoch) latest = ref _latest[(difference.Point.Satellite.Index * Bands.Count) + (int)difference.Band];
            if (latest.Epoch == epoch - 1 && epoch > 1)
            {
                _steps.Add(difference.Metres - latest.Metres);
            }

            latest = (difference.Metres, epoch);
        }

        double step = Medians.Upper(_steps);
        _clockMetres += step;
        return 2 * _steps.Count(other => Math.Abs(other - step) <= AgreementMetres) > _steps.Count;
    }

    private void Average(Difference difference)
    {
        Sighting point = difference.Point;
        if (!_means.TryGetValue(point.Satellite.Index, out Mean? mean))
        {
            mean = new Mean();
            _means[point.Satellite.Index] = mean;
        }

        if (mean.Points is not [.., var last] || last.Second != point.Second)
        {
            mean.Points.Add(point);
        }

        ref (Complex Sum, int Count, int Strength, short Signals) band = ref mean.Bands[(int)difference.Band];
        if (band.Count == 0 || band.Signals == difference.Signals)
        {
            double cycles = (difference.Metres - _clockMetres) / _near.Model.Sky[point.Satellite]!.WavelengthMetres(difference.Band);
            Complex phasor = WrappedPhase.Phasor(WrappedPhase.Wrap(cycles));
            band = (band.Sum + phasor, band.Count + 1, band.Strength + difference.StrengthDbHz, difference.Signals);
        }
    }

    private void Close(bool restarts)
    {
        int first = Phases.Count;
        foreach (Mean mean in _means.Values)
        {
            Sighting point = mean.Middle;
            Points.Add(point);
            double tecu = (_ionosphere?.SlantTecu(point, _far.Viewpoint.Horizon.Position)
                - _ionosphere?.SlantTecu(point, _near.Viewpoint.Horizon.Position)) ?? 0;
            foreach (Band band in _near.Model.Observed.BandsOf(point.Satellite))
            {
                if (mean.Bands[(int)band] is { Count: > 0 } sums)
                {
                    double wavelength = _near.Model.Sky[point.Satellite]!.WavelengthMetres(band);
                    Phases.Add(new WrappedPhase(
                        Points.Count - 1,
                        WrappedPhase.Wrap((sums.Sum.Phase / Math.Tau) + (tecu * Ionosphere.MetresPerTecu(wavelength) / wavelength)),
                        (float)wavelength,
                        point.SinElevation * point.SinElevation,
                        sums.Signals,
                        band,
                        (byte)(sums.Strength / sums.Count)));
                }
            }
        }

        if (_means.Count > 0)
        {
            Epochs.Add(new NormalEpoch(Points[^1].Second, first..Phases.Count, restarts));
        }

        _means.Clear();
    }

    private readonly record struct Difference(Sighting Point, Band Band, double Metres, short Signals, byte StrengthDbHz);

    private sealed class Mean
    {
        public PerBand<(Complex Sum, int Count, int Strength, short Signals)> Bands;

        public List<Sighting> Points { get; } = [];

        /// <summary>Of an even number of epochs, it lies halfway between two.</summary>
        public Sighting Middle
        {
            get
            {
                Sighting early = Points[(Points.Count - 1) / 2];
                Sighting late = Points[Points.Count / 2];

                // The two may lie on either side of north.
                float turnDegrees = MathF.IEEERemainder(early.AzimuthDegrees - late.AzimuthDegrees, 360);
                return late with
                {
                    AzimuthDegrees = (late.AzimuthDegrees + (turnDegrees / 2) + 360) % 360,
                    ElevationDegrees = (early.ElevationDegrees + late.ElevationDegrees) / 2,
                };
            }
        }
    }
}
