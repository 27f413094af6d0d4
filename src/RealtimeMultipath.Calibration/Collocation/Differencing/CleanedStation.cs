using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Calibration.Collocation.Differencing;

/// <summary>A station's solved day satellite by satellite, less what is known of its multipath so far.</summary>
internal sealed class CleanedStation
{
    private readonly SatelliteSamples?[] _satellites = new SatelliteSamples?[Satellite.IndexCount];

    // The solved clock has taken in the weighted mean of each epoch's multipath.
    private readonly PerBand<float>[]?[] _clocks = new PerBand<float>[GnssSystems.Count][];

    /// <param name="model">Null if nothing is known.</param>
    public CleanedStation(SolvedStation station, StationModel? model)
    {
        Solved = station;
        Model = model;
        var predicted = new PerBand<float>[Satellite.IndexCount];
        foreach (ArraySegment<Sample> epoch in station.Epochs())
        {
            int system = (int)epoch[0].Satellite.System;
            _clocks[system] ??= new PerBand<float>[Day.Epochs];
            ref PerBand<float> clock = ref _clocks[system]![epoch[0].Epoch];
            float total = model is null ? 0 : epoch.Sum(sample => WeightOf(sample.ElevationDegrees));
            for (int i = 0; i < epoch.Count && model is not null; i++)
            {
                predicted[i] = model.At(new SkyPoint(epoch[i].AzimuthDegrees, epoch[i].ElevationDegrees));
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd<float>(
                    predicted[i], WeightOf(epoch[i].ElevationDegrees) / total, clock, clock);
            }

            for (int i = 0; i < epoch.Count; i++)
            {
                ref readonly Sample sample = ref station.Samples[epoch.Offset + i];
                SatelliteSamples ofSatellite = _satellites[sample.Satellite.Index] ??= new SatelliteSamples(sample.Satellite);
                ofSatellite.Add(epoch.Offset + i, sample, clock, predicted[i]);
            }
        }
    }

    public SolvedStation Solved { get; }

    public StationModel? Model { get; }

    public IEnumerable<SatelliteSamples> Satellites => _satellites.OfType<SatelliteSamples>();

    public SatelliteSamples? this[Satellite satellite] => _satellites[satellite.Index];

    /// <summary>A sample with all of the station's multipath in it, also what the clock took.</summary>
    public float Whole(in Sample sample, Band band) =>
        sample.Mm[(int)band] + _clocks[(int)sample.Satellite.System]![sample.Epoch][(int)band];

    private static float WeightOf(float elevationDegrees) => (1 - float.CosPi(elevationDegrees / 90)) / 2;

    public sealed class SatelliteSamples(Satellite satellite)
    {
        private readonly short[] _datums = new short[Day.Epochs];
        private readonly float[]?[] _cleaned = new float[Bands.Count][];

        public Satellite Satellite => satellite;

        /// <summary>Of its samples among the station's.</summary>
        public List<int> Places { get; } = [];

        /// <summary>
        /// A pair's combination without the multipath that is known; NaN unless it is connected with another station's sample.
        /// </summary>
        public float Cleaned(in Sample other, (Band Band, float Factor) first, (Band Band, float Factor) second) =>
            _datums[other.Epoch] == other.Datum + 1 && _cleaned[(int)first.Band] is { } a && _cleaned[(int)second.Band] is { } b
                ? (first.Factor * a[other.Epoch]) + (second.Factor * b[other.Epoch])
                : float.NaN;

        public void Add(int place, in Sample sample, in PerBand<float> clock, in PerBand<float> predicted)
        {
            Places.Add(place);
            _datums[sample.Epoch] = (short)(sample.Datum + 1);
            for (int band = 0; band < Bands.Count; band++)
            {
                if (!float.IsNaN(sample.Mm[band]))
                {
                    (_cleaned[band] ??= Enumerable.Repeat(float.NaN, Day.Epochs).ToArray())[sample.Epoch] =
                        sample.Mm[band] + clock[band] - predicted[band];
                }
            }
        }
    }
}
