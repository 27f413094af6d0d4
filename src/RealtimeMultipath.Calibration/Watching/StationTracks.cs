using System.Runtime.InteropServices;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Turns one station's signals, epoch by epoch, into the steps of its satellites.</summary>
internal sealed class StationTracks(OrbitStore orbits, Func<Orbit, long, StateVector> stateAt)
{
    private const double MaskDegrees = 8;

    private readonly Dictionary<Satellite, Reading> _readings = [];
    private readonly Dictionary<Satellite, PhaseHistory> _tracks = [];
    private readonly List<(Satellite Satellite, Step Step, double UpperMm, Reading Reading, LookAngle Look)> _steps = [];

    // Satellites come and go for ever. Dropped, their tracks would pile up in the oldest generation, which is rarely collected.
    private readonly Stack<PhaseHistory> _spare = [];
    private readonly EpochPicker _picker = new();
    private long _open;

    public IReadOnlyDictionary<Satellite, PhaseHistory> Tracks => _tracks;

    /// <summary>If set, it is given each epoch's signals too.</summary>
    public PatternTest? Pattern { get; init; }

    /// <summary>The last epoch that is complete, counted in half minutes of GPS time.</summary>
    public long Latest { get; private set; }

    public static GpsTime TimeOf(long epoch) => new(epoch * Day.IntervalSeconds * TimeSpan.TicksPerSecond);

    public void Add(GpsTime time, IReadOnlyList<DecodedSignal> signals, Ecef position, MultipathMap? map)
    {
        NearestEpoch nearest = _picker.HalfMinuteOf(time);
        long epoch = Day.TimeOf(nearest.Date, nearest.Epoch).Ticks / TimeOf(1).Ticks;

        // GPS leads, since other systems' tags can be days off.
        bool leads = signals is [{ Satellite.System: GnssSystem.Gps }, ..] || _open == 0 || epoch == _open + 1
            || !_tracks.Keys.Any(satellite => satellite.System == GnssSystem.Gps);
        if (nearest.IsOnEpoch && epoch != _open && epoch != Latest && leads && signals.Count > 0)
        {
            Close(position, map);
            _open = epoch;
        }

        for (int i = 0; i < signals.Count && nearest.IsOnEpoch && epoch == _open; i++)
        {
            Offer(signals[i], nearest.OffsetSeconds);
        }
    }

    private void Offer(DecodedSignal signal, double offsetSeconds)
    {
        Band band = signal.Band;
        if (CarrierPair.Of(signal.Satellite.System) is [])
        {
            return;
        }

        ref Reading reading = ref CollectionsMarshal.GetValueRefOrAddDefault(_readings, signal.Satellite, out _);
        reading.OffsetSeconds = offsetSeconds;
        reading.CodeMetres = reading.CodeMetres == 0 ? signal.CodeMetres ?? 0 : reading.CodeMetres;
        TrackedSignal best = CarrierPair.IsUpper(band) ? reading.First : reading.Second;
        (bool, Band, int) Order(Band of, int rank) => CarrierPair.OrderOf(signal.Satellite.System, of, rank);
        if (signal.Phase is { } phase && (best.Rank == 0 || Order(band, signal.Rank).CompareTo(Order(best.Band, best.Rank)) < 0))
        {
            TrackedSignal tracked = new(band, signal.Rank, phase, signal.PhaseInCycles, signal.LostLock)
            {
                CodeMetres = signal.CodeMetres ?? 0,
                StrengthDbHz = signal.StrengthDbHz ?? 0,
            };
            reading = CarrierPair.IsUpper(band) ? reading with { First = tracked } : reading with { Second = tracked };
        }
    }

    private void Close(Ecef position, MultipathMap? map)
    {
        DropEndedTracks();
        Viewpoint viewpoint = new(position);
        foreach ((Satellite satellite, Reading now) in _readings)
        {
            if (orbits.Find(satellite, TimeOf(_open)) is { } orbit)
            {
                NoteStep(satellite, now, orbit, viewpoint, map);
            }
        }

        // A receiver's clock can move by 300 km, which a float could not hold to the millimetre.
        double clock = Medians.Upper<double>([.. _steps.Select(entry => entry.UpperMm).Where(double.IsFinite)]);
        foreach ((Satellite satellite, Step step, double upper, Reading reading, LookAngle look) in _steps)
        {
            float left = (float)(upper - clock);
            TrackOf(satellite).Add(_open, step with { IonosphereFree = left + step.IonosphereFree, Upper = left }, reading, look);
        }

        Pattern?.Close(_open);
        Latest = _open;
        _readings.Clear();
        _steps.Clear();
    }

    // Also those that lie ahead, since a stream may start over.
    private void DropEndedTracks()
    {
        foreach ((Satellite satellite, PhaseHistory track) in _tracks)
        {
            if (track.Latest >= _open || track.Latest < _open - PhaseHistory.Window)
            {
                _tracks.Remove(satellite);
                _spare.Push(track);
            }
        }
    }

    private PhaseHistory TrackOf(Satellite satellite) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_tracks, satellite, out _) ??=
            _spare.TryPop(out PhaseHistory? spare) ? spare.Cleared() : new();

    private void NoteStep(Satellite satellite, Reading now, Orbit orbit, in Viewpoint viewpoint, MultipathMap? map)
    {
        (double range, LookAngle look) = PathAt(_open, now, orbit, viewpoint);
        Step step = Step.Missing;
        double upper = double.NaN;
        if (_tracks.GetValueOrDefault(satellite) is { } track && track.Latest == _open - 1)
        {
            double upperWavelength = now.First.Band.WavelengthMetres(orbit.GlonassChannel);
            double lowerWavelength = now.Second.Band.WavelengthMetres(orbit.GlonassChannel);
            double factor = now.Second.Rank > 0 ? -Combination.IonosphereFree(upperWavelength, lowerWavelength).Second : double.NaN;
            double upperMetres = now.First.MetresSince(track.Reading.First, upperWavelength);
            double lowerMetres = now.Second.MetresSince(track.Reading.Second, lowerWavelength);
            double MapStepMm(Band band) => map is null ? 0 : map.MillimetresAt(look, band) - map.MillimetresAt(track.Look, band);
            double mapUpperMm = MapStepMm(now.First.Band);
            upper = 1000 * (upperMetres - range + PathAt(_open - 1, track.Reading, orbit, viewpoint).Metres);

            // The ionosphere-free phase is the upper carrier, which is added with the clock, and a fraction of the geometry-free one.
            double apartMm = 1000 * (upperMetres - lowerMetres);
            double mapApartMm = mapUpperMm - MapStepMm(now.Second.Band);
            step = new Step(
                GeometryFree: (float)apartMm,
                IonosphereFree: (float)(factor * apartMm),
                Upper: 0,
                MapGeometryFree: (float)mapApartMm,
                MapIonosphereFree: (float)(mapUpperMm + (factor * mapApartMm)),
                MapUpper: (float)mapUpperMm);
        }

        if (look.ElevationDegrees >= MaskDegrees)
        {
            _steps.Add((satellite, step, upper, now, look));
            Pattern?.Add(satellite, orbit.GlonassChannel, now, look);
        }
    }

    private (double Metres, LookAngle Look) PathAt(long epoch, Reading reading, Orbit orbit, in Viewpoint viewpoint)
    {
        // The shared state serves all who measure on the half minute.
        (StateVector state, double offset) = Math.Abs(reading.OffsetSeconds) <= NearestEpoch.ToleranceSeconds
            ? (stateAt(orbit, epoch), reading.OffsetSeconds)
            : (orbit.Ephemeris.StateAt(TimeOf(epoch).AddSeconds(reading.OffsetSeconds)), 0);
        (double metres, LookAngle look, _, _) =
            viewpoint.PathFrom(state.Position, state.Velocity, offset - (reading.CodeMetres / Physics.LightMetresPerSecond));
        return (reading.CodeMetres > 0 ? metres : double.NaN, look);
    }
}
