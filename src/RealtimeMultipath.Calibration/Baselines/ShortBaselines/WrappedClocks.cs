using System.Numerics;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Calibration.Baselines.ShortBaselines;

/// <summary>
/// Takes the receivers out of a run of wrapped phases: one clock for all signals at each epoch, a slow bias for each carrier,
/// and a constant for each kind of signal. A clock for each carrier would take in much of the multipath of its few satellites.
/// </summary>
internal sealed class WrappedClocks(NormalPoints points, List<NormalEpoch> epochs)
{
    private const int Carriers = GnssSystems.Count * Bands.Count;

    // Biases drift with the receivers' temperature. This is as long as a slow wave of multipath, so that little of one gets in.
    private const double BiasSeconds = 900;

    // Each GLONASS satellite has a constant of its own. Over less time than this it would be mostly multipath, so the phases go unused.
    private const int MinGlonassSeconds = 1200;
    private const int AligningRounds = 10;

    /// <summary>Phases that cannot be used get no weight.</summary>
    public static void Remove(NormalPoints points)
    {
        foreach ((int start, int end) in Runs.Of(points.Epochs.Count, i => points.Epochs[i].Restarts))
        {
            new WrappedClocks(points, points.Epochs[start..end]).Run();
        }
    }

    private void Run()
    {
        RemoveSteps();
        RemoveConstants();
        for (int round = 0; round < 2; round++)
        {
            RemoveBiases();
            foreach (NormalEpoch epoch in epochs)
            {
                RemoveClock(epoch);
            }
        }
    }

    // The clock that the normal points took out has drifted, since the position was still wrong then. It is followed again here, by the
    // median step of the phases from each epoch to the next.
    private void RemoveSteps()
    {
        var latest = new (float Cycles, int Epoch)[Satellite.IndexCount * Bands.Count];
        List<float> steps = [];
        double clock = 0;
        foreach ((int index, NormalEpoch epoch) in epochs.Index())
        {
            steps.Clear();
            foreach (WrappedPhase phase in points.PhasesOf(epoch))
            {
                ref (float Cycles, int Epoch) before = ref latest[points.TrackOf(phase)];
                if (before.Epoch == index && index > 0)
                {
                    steps.Add(WrappedPhase.Wrap(phase.Cycles - before.Cycles) * phase.WavelengthMetres);
                }

                before = (phase.Cycles, index + 1);
            }

            clock += Medians.Of(CollectionsMarshal.AsSpan(steps));
            Shift(epoch, clock);
        }
    }

    // Two signals on one band may differ by a quarter cycle, BeiDou's geostationary satellites by a half, and GLONASS channels by anything.
    private (int Carrier, short Signals, int Satellites) KindOf(in WrappedPhase phase) =>
        (points.CarrierOf(phase), phase.Signals, points.PointOf(phase).Satellite switch
        {
            { System: GnssSystem.Glonass, Number: var number } => number,
            var satellite when ShortBaseline.IsGeostationary(satellite) => 1,
            _ => 0,
        });

    private void RemoveConstants()
    {
        Dictionary<(int Carrier, short Signals, int Satellites), Kind> kinds = [];
        Dictionary<Kind, Complex> present = [];
        foreach ((int index, NormalEpoch epoch) in epochs.Index())
        {
            present.Clear();
            foreach (WrappedPhase phase in points.PhasesOf(epoch))
            {
                if (!kinds.TryGetValue(KindOf(phase), out Kind? kind))
                {
                    kind = new Kind(points.CarrierOf(phase));
                    kinds[KindOf(phase)] = kind;
                }

                present[kind] = present.GetValueOrDefault(kind) + (phase.Weight * WrappedPhase.Phasor(phase.Cycles));
            }

            foreach ((Kind kind, Complex sum) in present)
            {
                kind.Meet(present, sum, index > 0 ? epoch.Second - epochs[index - 1].Second : 0);
            }
        }

        // The commonest kind starts, and each takes the constant that best aligns it with the others of its carrier.
        Kind[] ordered = [.. kinds.Values.OrderByDescending(kind => kind.Seconds)];
        for (int round = 0; round < AligningRounds; round++)
        {
            foreach (Kind kind in ordered)
            {
                kind.Align();
            }
        }

        foreach (NormalEpoch epoch in epochs)
        {
            foreach (ref WrappedPhase phase in points.PhasesOf(epoch))
            {
                Kind kind = kinds[KindOf(phase)];
                bool isKnown = points.PointOf(phase).Satellite.System != GnssSystem.Glonass || kind.Seconds >= MinGlonassSeconds;
                phase.Cycles = WrappedPhase.Wrap(phase.Cycles - kind.Cycles);
                phase.Weight = isKnown ? phase.Weight : 0;
            }
        }
    }

    private void RemoveBiases()
    {
        var sums = new Vector2[epochs.Count, Carriers];
        foreach ((int index, NormalEpoch epoch) in epochs.Index())
        {
            foreach (WrappedPhase phase in points.PhasesOf(epoch))
            {
                Complex phasor = phase.Weight * WrappedPhase.Phasor(phase.Cycles);
                sums[index, points.CarrierOf(phase)] += new Vector2((float)phasor.Real, (float)phasor.Imaginary);
            }
        }

        // Forward and then backward, so that the mean does not lag.
        void Carry(int from, int to)
        {
            float kept = (float)Math.Exp(-Math.Abs(epochs[to].Second - epochs[from].Second) / BiasSeconds);
            for (int carrier = 0; carrier < Carriers; carrier++)
            {
                sums[to, carrier] += kept * sums[from, carrier];
            }
        }

        for (int index = 1; index < epochs.Count; index++)
        {
            Carry(index - 1, index);
        }

        for (int index = epochs.Count - 2; index >= 0; index--)
        {
            Carry(index + 1, index);
        }

        foreach ((int index, NormalEpoch epoch) in epochs.Index())
        {
            foreach (ref WrappedPhase phase in points.PhasesOf(epoch))
            {
                Vector2 bias = sums[index, points.CarrierOf(phase)];
                phase.Cycles = WrappedPhase.Wrap(phase.Cycles - (float.Atan2Pi(bias.Y, bias.X) / 2));
            }
        }
    }

    private void RemoveClock(NormalEpoch epoch)
    {
        double sum = 0;
        double total = double.Epsilon;
        foreach (WrappedPhase phase in points.PhasesOf(epoch))
        {
            double weight = phase.Weight * WrappedPhase.RobustWeight(phase.Cycles);
            sum += weight * phase.Cycles * phase.WavelengthMetres;
            total += weight;
        }

        Shift(epoch, sum / total);
    }

    private void Shift(NormalEpoch epoch, double metres)
    {
        foreach (ref WrappedPhase phase in points.PhasesOf(epoch))
        {
            phase.Cycles = WrappedPhase.Wrap(phase.Cycles - (metres / phase.WavelengthMetres));
        }
    }

    /// <summary>Phases that share a constant.</summary>
    private sealed class Kind(int carrier)
    {
        private readonly int _carrier = carrier;
        private readonly Dictionary<Kind, Complex> _leads = [];
        private Complex _offset;

        public int Seconds { get; private set; }

        public double Cycles => _offset.Phase / Math.Tau;

        public void Meet(Dictionary<Kind, Complex> present, Complex own, int seconds)
        {
            Seconds += seconds;
            foreach ((Kind other, Complex sum) in present)
            {
                if (other != this && other._carrier == _carrier)
                {
                    _leads[other] = _leads.GetValueOrDefault(other) + (own * Complex.Conjugate(sum));
                }
            }
        }

        public void Align()
        {
            Complex sum = _leads.Aggregate(Complex.Zero, (total, lead) => total + (lead.Value * lead.Key._offset));
            _offset = sum == 0 ? 1 : sum / sum.Magnitude;
        }
    }
}
