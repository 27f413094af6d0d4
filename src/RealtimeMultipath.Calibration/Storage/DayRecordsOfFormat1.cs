using System.Runtime.InteropServices;
using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Storage;

/// <summary>Reads the records of a stored day of format 1, which has each system's usual pair, and third carriers apart.</summary>
internal static class DayRecordsOfFormat1
{
    /// <exception cref="InvalidDataException">A record is impossible.</exception>
    public static SolvedStation Unpack(StoredStation stored, ReadOnlySpan<byte> bytes)
    {
        int split = stored.Samples * StoredStation.PairRecordBytes;
        Sample[] samples = Array.ConvertAll(MemoryMarshal.Cast<byte, PairRecord>(bytes[..split]).ToArray(), record =>
        {
            PerBand<float> mm = PerBand.Missing;
            CarrierPair pair = UsualPairOf(record.Satellite);
            mm[(int)pair.First] = record.FirstMm;
            mm[(int)pair.Second] = record.SecondMm;
            return new Sample
            {
                Mm = mm,
                AzimuthDegrees = record.AzimuthDegrees,
                ElevationDegrees = record.ElevationDegrees,
                Epoch = record.Epoch,
                Satellite = record.Satellite,
                Datum = record.Datum,
                FixedDatum = record.FixedDatum,
            };
        });

        // A third carrier's record has no epoch, but the very look angle of its sample.
        ILookup<(Satellite, LookAngle), int> places =
            Enumerable.Range(0, samples.Length).ToLookup(place => (samples[place].Satellite, samples[place].Look));
        foreach (ThirdRecord third in MemoryMarshal.Cast<byte, ThirdRecord>(bytes[split..]))
        {
            CarrierPair pair = UsualPairOf(third.Satellite);
            if ((int)third.Band >= Bands.Count)
            {
                throw SampleSense.Impossible();
            }

            (double a, double b) = pair.FactorsOf(third.Band);
            foreach (int place in places[(third.Satellite, new LookAngle(third.AzimuthDegrees, third.ElevationDegrees))])
            {
                ref PerBand<float> mm = ref samples[place].Mm;
                mm[(int)third.Band] = (float)(third.Mm + (a * mm[(int)pair.First]) + (b * mm[(int)pair.Second]));
            }
        }

        SampleSense.Require(samples);
        return new SolvedStation(
            stored.Facts, samples, [.. Bands.All.Where(band => Array.Exists(samples, sample => float.IsFinite(sample.Mm[(int)band])))]);
    }

    /// <summary>Format 1 stores none, but between near stations its samples with integer ambiguities are the same differences.</summary>
    public static IEnumerable<ShortBaseline> ShortBaselinesOf(SolvedStation[] stations) =>
        from near in stations.Index()
        from far in stations.Skip(near.Index + 1)
        where near.Item.Facts.Position.DistanceTo(far.Facts.Position) <= ShortBaseline.MaxMetres
        let samples = near.Item.FixedDifferencesTo(far, PerBand.Wrap).ToArray()
        where samples.Length > 0
        select new ShortBaseline(near.Item.Name, far.Name, samples);

    private static CarrierPair UsualPairOf(Satellite satellite) =>
        SampleSense.IsPossible(satellite) && CarrierPair.Of(satellite.System) is [var usual, ..] ? usual : throw SampleSense.Impossible();

    private readonly record struct PairRecord(
        float FirstMm, float SecondMm, float AzimuthDegrees, float ElevationDegrees, short Epoch, Satellite Satellite, short Datum,
        short FixedDatum);

    private readonly record struct ThirdRecord(float Mm, float AzimuthDegrees, float ElevationDegrees, Satellite Satellite, Band Band);
}
