using System.Text;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.TestSupport;

namespace RealtimeMultipath.Fuzzing;

/// <summary>A reader, and what must hold of its result on any input. The property tests and the fuzzer share these.</summary>
/// <param name="Check">Throws <see cref="InputException"/> for a refusal, and anything else for a defect.</param>
internal sealed record Parser(string Name, Func<byte[]> Sample, Action<byte[]> Check)
{
    public static readonly Parser[] All =
    [
        OfText("rinex", () => Samples.Rinex(epochs: 2) + Samples.Rinex(["L2W", "C1C", "L1C"], 1), CheckRinex),
        OfText("hatanaka", () => CompactRinex.Pack(Samples.Rinex(epochs: 5)), CheckRinex),
        OfText("hatanaka-writer", () => Samples.Rinex(epochs: 5), HatanakaCopies.Check),
        OfText("hatanaka-writer2", HatanakaCopies.Version2, HatanakaCopies.Check),
        OfText("navigation", () => Samples.Navigation, CheckNavigation),
        OfText("sp3", () => Samples.Sp3(), CheckSp3),
        OfText("antex", () => Samples.Antex, CheckAntex),
        OfText("sinex", () => Samples.Sinex, CheckCoordinates),
        OfText("map", () => Samples.Map, CheckMap),
        new("map2", PackedMaps.Loose, CheckPackedMap) { OtherSamples = () => [MapFile.Pack(PackedMaps.Map())] },
        new("pattern", SignalPatterns.Loose, SignalPatterns.Check)
        {
            OtherSamples = () => [SignalPatterns.Tightened(SignalPatterns.Loose())],
        },
        OfStoredDay(format: 1),
        OfStoredDay(format: 2),
        OfStoredDay(format: 3),
        OfText("quality", () => QualityFiles.Sample, QualityFiles.Check),
        new("download", DownloadedFiles.Loose, DownloadedFiles.Check) { OtherSamples = DownloadedFiles.Others },
        OfText("download-notes", () => DownloadedFiles.Notes, DownloadedFiles.CheckNotes),
        OfText("sourcetable", () => Samples.Sourcetable, CheckSourcetable),
        new("rtcm2", () => [0, .. Samples.Rtcm2Frames()], input => CheckRtcm(WithParity(input), OnlyPhase.InRtcm2)),
        new("rtcm3", Samples.Rtcm3, input => CheckRtcm(WithCrcs(input), OnlyPhase.InRtcm3)),
        new("orbit-pages", OrbitPages.Sample, input => OrbitPages.CountOrbits(input)),
        new("ubx", ReceiverLogs.Ubx, ReceiverLogs.Check),
        new("sbf", ReceiverLogs.Sbf, ReceiverLogs.Check),
        new("msm", () => Samples.Observations(1077), ObservationEdits.Check),
        new("legacy", () => Samples.Observations(1004), ObservationEdits.Check),
        new("convert", Conversions.Sample, Conversions.Check),
    ];

    private static readonly Lazy<MultipathMap> Flat = new(() => MultipathMap.Sample(
        new MapHeader { Lookup = MapLookup.Cell }, new SkyGrid(new(180, 360, 1), new(0, 180, 1)), Bands.All, (_, band) => 11 + (int)band));

    private static readonly Lazy<Ephemeris[]> Orbits =
        new(() => [.. Samples.Orbits.Where(orbit => orbit.Satellite.System == GnssSystem.Gps)]);

    /// <summary>Sound too, but of another kind or within their checksums, so that little damage to them is accepted.</summary>
    public Func<IEnumerable<byte[]>> OtherSamples { get; private init; } = () => [];

    /// <returns>False if the input was refused, as it may be.</returns>
    public bool Accepts(byte[] input)
    {
        try
        {
            Check(input);
            return true;
        }
        catch (InputException e)
        {
            Require(e.Message.Length < 2000, "a refusal is short");
            return false;
        }
    }

    public static void Require(bool holds, string property) => _ = holds ? 0 : throw new InvalidOperationException($"Not so: {property}.");

    private static Parser OfText(string name, Func<string> sample, Action<byte[]> check) =>
        new(name, () => Encoding.UTF8.GetBytes(sample()), check);

    private static Parser OfStoredDay(int format) => new($"day{format}", () => StoredDays.Loose(format), StoredDays.Check)
    {
        OtherSamples = () => [StoredDays.LooseRecords(format), StoredDays.Tightened(StoredDays.Loose(format))],
    };

    private static OrbitStore Store()
    {
        OrbitStore store = new();
        Array.ForEach(Orbits.Value, orbit => store.Add(orbit));
        return store;
    }

    private static void CheckRinex(byte[] input)
    {
        using MemoryStream output = new();
        ObservationReader reader = new(new MemoryStream(input), "in");
        new RinexCorrector(Store(), Flat.Value, "map", Samples.Position).Run(reader, output);
        Require(reader.Problems.ContentLost || OnlyPhase.InRinex(input, output.ToArray()), "only phases change");
    }

    private static void CheckNavigation(byte[] input)
    {
        OrbitStore store = new();
        foreach (Ephemeris orbit in NavigationFile.Parse(TextFile.Decode(input), "in").Ephemerides)
        {
            store.Add(orbit);
        }

        Require(store.All().All(orbit => orbit.PositionAt(orbit.ReferenceTime).Length() < 1e8), "a stored orbit circles the Earth");
    }

    private static void CheckSp3(byte[] input) => Require(
        Sp3File.Read(new MemoryStream(input), "in").Points
            .All(point => double.IsFinite(point.Position.Length() + (point.ClockSeconds ?? 0))),
        "positions and clocks are numbers");

    private static void CheckAntex(byte[] input) => Require(
        AntexFile.Read(new MemoryStream(input), "in").Antennas.All(antenna => Enumerable.Range(0, 11)
            .All(i => double.IsFinite(antenna.PatternFor(Band.L5).ExtraMetres(new LookAngle(35.99 * i, (9.5 * i) - 5))))),
        "a pattern has a value everywhere");

    private static void CheckCoordinates(byte[] input) => Require(
        CoordinateFile.Parse(TextFile.Decode(input), "in").Values
            .All(marker => marker.On(new DateOnly(2024, 5, 6)).Length() is > 6e6 and < 7e6),
        "a marker is on Earth");

    private static void CheckPackedMap(byte[] input)
    {
        MultipathMap map = MapFile.Parse(PackedMaps.Tightened(input), "in");
        CheckValues(map);

        // The service stores what it has read, and must be able to read that in turn.
        try
        {
            CheckValues(MapFile.Parse(MapFile.Pack(map), "again"));
        }
        catch (InputException e)
        {
            throw new InvalidOperationException("Not so: a map that was read can be written and read again.", e);
        }
    }

    private static void CheckMap(byte[] input) => CheckValues(MapFile.Parse(input, "in"));

    private static void CheckValues(MultipathMap map)
    {
        if (map.Header.Pattern is { } pattern)
        {
            SignalPatterns.Use(pattern);
        }

        Require(
            map.Bands.All(band => Enumerable.Range(0, 11).All(i =>
                Math.Abs(map.MillimetresAt(new LookAngle(35.99 * i, (9.5 * i) - 5), band)) <= (250 * band.WavelengthMetres()) + 1)),
            "no correction passes a quarter cycle");
        LayerReader layers = new(map);
        foreach (LookAngle look in (LookAngle[])[new(90, 45), new(0, -5), new(359.99, 90)])
        {
            layers.Turn(GnssSystem.Gps, look);
            MappedErrors errors = layers.Read(PackedMaps.GpsL1, Band.L1.WavelengthMetres());
            Require(Math.Abs(errors.PhaseCycles) <= 0.5 && Math.Abs(errors.CodeMetres) <= 1001, "the layers' corrections are bounded");
            Require(errors.Coverage is >= 0 and <= 1 && errors.RemainingMillimetres is not (< 0 or > 1e5f), "trust makes sense");
        }
    }

    private static void CheckSourcetable(byte[] input)
    {
        string[][] records = Sourcetable.Parse(input);
        Require(records.Select(ListedMount.Of).All(mount => !(mount.Mount + mount.Identifier).Any(char.IsControl)), "names are printable");
        Require(Sourcetable.Parse(Sourcetable.Body(records)).Length == records.Length, "no field adds or ends a record");
    }

    private static void CheckRtcm(byte[] input, Func<byte[], byte[], bool> onlyPhase)
    {
        byte[] Correct(int readBytes)
        {
            Corrector corrector = new(Store(), Flat.Value, new CorrectorOptions
            {
                Assumed = new StationInfo(Samples.Position),
                Date = new StartDate(Samples.Start, HasHour: true),
                CorrectType20 = true,
            });
            byte[] released = [.. input.Chunk(readBytes).SelectMany(read => corrector.Push(read, Samples.Start).Edited.ToArray())];
            return [.. released, .. corrector.Flush().Edited];
        }

        byte[] output = Correct(1 << 20);
        Require(output.SequenceEqual(Correct(1 + (input.Length % 61))), "the result does not depend on the reads");
        Require(onlyPhase(input, output), "only phases and checksums change");
    }

    // Damage hardly ever passes a checksum, and would reach no decoder. So inputs get theirs anew, unless their first byte says not.
    private static byte[] WithCrcs(byte[] input)
    {
        // An empty frame leads, since one that follows none loses to any frame that it encloses.
        byte[] stream = input is [0xD3, ..] ? [0xD3, 0, 0, 0, 0, 0, .. input] : input;
        for (int at = 0, end; at + 6 <= stream.Length && stream[at] == 0xD3; at = end + 3)
        {
            if ((end = at + 3 + (int)NaiveRtcm3.Read(stream, (at * 8) + 14, 10)) + 3 <= stream.Length)
            {
                NaiveRtcm3.Write(stream, end * 8, 24, NaiveRtcm3.Crc(stream.AsSpan(at..end)));
            }
        }

        return stream;
    }

    private static byte[] WithParity(byte[] input) =>
        input is [< 6 and var bits, ..] ? NaiveRtcm2.Encode([input[1..(1 + ((input.Length - 1) / 3 * 3))]], bits) : input;
}
