using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Slips;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>Differences two stations, and cuts the result into arcs at every slip, flagged or not.</summary>
internal sealed class ArcFinder
{
    // A shorter arc's ambiguity would take in all of its multipath.
    private const int MinEpochs = 10;

    private readonly Residual[] _near;
    private readonly Residual[] _far;
    private readonly (PairResiduals Near, PairResiduals Far) _stations;
    private readonly Latest[] _latest = new Latest[Satellite.IndexCount];
    private readonly Dictionary<GnssSystem, SystemArcs> _systems = [];
    private readonly List<(int Near, int Far)> _common = [];
    private readonly List<double> _clocks = [];

    private ArcFinder(PairResiduals near, PairResiduals far)
    {
        _near = near.Residuals;
        _far = far.Residuals;
        _stations = (near, far);
    }

    public static SystemArcs[] Find(PairResiduals near, PairResiduals far) => new ArcFinder(near, far).Run();

    private static int OrderOf(in Residual residual) => (residual.Epoch * Satellite.IndexCount) + residual.Satellite.Index;

    private SystemArcs[] Run()
    {
        // Both stations' residuals are in one order, so they are walked side by side. The common ones are added by epoch and system.
        for (int i = 0, k = 0; i < _near.Length && k < _far.Length;)
        {
            int order = OrderOf(_near[i]) - OrderOf(_far[k]);
            if (order == 0)
            {
                if (_common is [var first, ..]
                    && (_near[first.Near].Epoch, _near[first.Near].Satellite.System) != (_near[i].Epoch, _near[i].Satellite.System))
                {
                    AddEpoch();
                }

                _common.Add((i, k));
            }

            i = order <= 0 ? i + 1 : i;
            k = order >= 0 ? k + 1 : k;
        }

        AddEpoch();
        foreach (SystemArcs system in _systems.Values)
        {
            system.Drop(arc => arc.Singles.Count < MinEpochs);

            // Only whole cycles are taken out, which leaves small numbers and keeps the ambiguities integer.
            foreach (Arc arc in system.Arcs)
            {
                double firstCycles = Math.Round(arc.Singles[0].First / arc.Wavelengths.First);
                double secondCycles = Math.Round(arc.Singles[0].Second / arc.Wavelengths.Second);
                arc.SubtractCycles(firstCycles, secondCycles);
            }
        }

        return [.. _systems.Values.Where(system => system.Arcs.Count > 1)];
    }

    private void AddEpoch()
    {
        // Each arc that goes on implies a difference of the receivers' clocks. The median is taken for the true one, which follows
        // a clock's jumps too, and an arc that disagrees with it has slipped.
        _clocks.Clear();
        foreach ((int near, int far) in _common)
        {
            if (GoesOn(near, far))
            {
                _clocks.Add(IonosphereFree(near, far) - _latest[_near[near].Satellite.Index].IonosphereFree);
            }
        }

        // A lone satellite's difference would be all clock. Where no arc goes on, the first satellite defines the clock.
        if (_common.Count > 1)
        {
            double clock = _clocks.Count > 0 ? Medians.Upper(_clocks) : IonosphereFree(_common[0].Near, _common[0].Far);
            foreach ((int near, int far) in _common)
            {
                AddSingle(near, far, clock);
            }
        }

        _common.Clear();
    }

    private void AddSingle(int near, int far, double clock)
    {
        ref readonly Residual a = ref _near[near];
        ref readonly Residual b = ref _far[far];
        Wavelengths lengths = _stations.Near.WavelengthsOf(a.Satellite);
        if (!_systems.TryGetValue(a.Satellite.System, out SystemArcs? system))
        {
            system = new SystemArcs(a.Satellite.System, [], []);
            _systems[a.Satellite.System] = system;
        }

        ref Latest latest = ref _latest[a.Satellite.Index];
        double ionosphereFree = IonosphereFree(near, far) - clock;
        Arc? arc = GoesOn(near, far) && !SlipLimit.BaselineIonosphereFree.EndsArc(ionosphereFree - latest.IonosphereFree)
            ? latest.Arc
            : null;
        if (arc is null)
        {
            arc = new Arc(lengths);
            system.Arcs.Add(arc);
        }

        latest = new Latest(arc, a.Epoch, a.Lock + b.Lock, ionosphereFree, GeometryFree(near, far));
        ref readonly Sighting from = ref _stations.Near.SightingOf(a);
        ref readonly Sighting to = ref _stations.Far.SightingOf(b);
        double first = b.First - a.First;
        double second = b.Second - a.Second;
        double tecu = to.SlantTecu - from.SlantTecu;
        SingleDifference single = new(arc, a.Epoch, a.Sighting, b.Sighting, Math.Min(from.SinElevation, to.SinElevation))
        {
            First = first - clock + (tecu * Ionosphere.MetresPerTecu(lengths.First)),
            Second = second - clock + (tecu * Ionosphere.MetresPerTecu(lengths.Second)),
            WidelaneMinusCode = lengths.Widelane.Of(first, second) - (b.NarrowCode - a.NarrowCode),
        };
        arc.Singles.Add(single);
        system.Singles.Add(single);
    }

    private bool GoesOn(int near, int far) =>
        _latest[_near[near].Satellite.Index] is { Arc: not null } latest
        && !SlipLimit.BaselineGeometryFree.EndsArc(
            GeometryFree(near, far) - latest.GeometryFree,
            _near[near].Epoch - latest.Epoch,
            _near[near].Lock + _far[far].Lock != latest.Locks);

    private double IonosphereFree(int near, int far) =>
        _stations.Near.WavelengthsOf(_near[near].Satellite).IonosphereFree.Of(
            _far[far].First - _near[near].First,
            _far[far].Second - _near[near].Second);

    private double GeometryFree(int near, int far) => _far[far].GeometryFree - _near[near].GeometryFree;

    private readonly record struct Latest(Arc? Arc, int Epoch, int Locks, double IonosphereFree, double GeometryFree);
}
