using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Tests.Correction.Cleaning;

/// <summary>Real captures through the cleaner, read back by decoders that are not ours.</summary>
public sealed class StreamTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> Rtcm3Captures =>
        [.. Outside.Names("rtcm3").Where(name => !name.EndsWith(".nav", StringComparison.Ordinal)).DefaultIfEmpty(Outside.Trimble)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Rtcm3Captures))]
    public void Only_observations_change_every_epoch_keeps_its_end_and_neither_chunking_nor_preparing_matters(string capture)
    {
        const int MaxBytes = 60_000;
        byte[] input = [.. Outside.Bytes(capture).Take(MaxBytes)];
        Random random = new(1);

        byte[] output = Clean(CleanerFor(capture, WavyMap()), input);
        byte[] inPieces = Clean(CleanerFor(capture, WavyMap()), input, () => random.Next(1, 700));

        AssertSameBytes(output, inPieces);
        (List<NaiveRtcm3> before, List<NaiveRtcm3> after) = (NaiveRtcm3.Frames(input), NaiveRtcm3.Frames(output));
        Assert.Equal(input.Length - before.Sum(frame => frame.Length), output.Length - after.Sum(frame => frame.Length));
        Assert.Equal(before.Select(WhatMustStay), after.Select(WhatMustStay));
    }

    [Theory]
    [InlineData(Outside.Legacy)]
    [InlineData(Outside.Trimble)]
    public async Task Without_a_map_RTKLIB_reads_other_codes_and_the_same_phases(string capture)
    {
        byte[] input = Outside.Bytes(capture);
        DateTime start = StartOf(capture).Calendar;

        byte[] output = Clean(CleanerFor(capture, map: null), input);

        Rtklib raw = await Rtklib.Decode(_scratch.Write("raw.rtcm3", input), start, _scratch["raw"]);
        Rtklib clean = await Rtklib.Decode(_scratch.Write("clean.rtcm3", output), start, _scratch["clean"]);
        double[] Changes(char kind) =>
        [
            .. from value in clean.Values
               where value.Key.Code[0] == kind && !string.IsNullOrWhiteSpace(value.Value[..14])
               select Math.Abs(Rtklib.Number(value.Value[..14]) - Rtklib.Number(raw.Values[value.Key][..14])),
        ];

        // A legacy phase is counted from the L1 code, so it would move by whole cycles if that were forgotten.
        Assert.InRange(Changes('L').Max(), 0, 0.003);
        Assert.InRange(Changes('C').Average(), 0.02, 0.6);
        Assert.InRange(Changes('L').Length, 0.9 * raw.Values.Count(one => one.Key.Code[0] == 'L' && one.Value.Trim() != ""), int.MaxValue);
    }

    [Fact]
    public async Task A_RINEX_file_gets_the_same_corrections_as_its_stream()
    {
        byte[] input = Outside.Bytes(Outside.Trimble);
        DateTime start = StartOf(Outside.Trimble).Calendar;
        Rtklib raw = await Rtklib.Decode(_scratch.Write("raw.rtcm3", input), start, _scratch["raw"]);
        OrbitStore orbits = new();
        NavigationFile.Read(raw.NavigationPath).Ephemerides.ToList().ForEach(orbit => orbits.Add(orbit));
        Ecef position;
        using (FileStream file = File.OpenRead(raw.ObservationPath), output = File.Create(_scratch["file.obs"]))
        {
            ObservationReader reader = new(file, "raw.obs");
            position = reader.Header.Position!.Value;
            new RinexCleaner(orbits, WavyMap(), "wavy", null).Run(reader, output);
        }

        StreamCleaner cleaner = new(orbits, WavyMap(), new() { Assumed = new(position), Date = new(StartOf(Outside.Trimble), true) });
        Rtklib ofStream = await Rtklib.Decode(_scratch.Write("clean.rtcm3", Clean(cleaner, input)), start, _scratch["clean"]);

        Rtklib ofFile = Rtklib.Open(_scratch["file.obs"], raw.NavigationPath);
        ObservationKey[] phases =
            [.. ofStream.Values.Where(one => one.Key.Code[0] == 'L' && one.Value.Trim() != "").Select(one => one.Key)];
        static double Cycles(Rtklib file, ObservationKey key) => Rtklib.Number(file.Values[key][..14]);
        Assert.All(phases, key => Assert.InRange(Cycles(ofFile, key) - Cycles(ofStream, key), -0.004, 0.004));
        Assert.Contains(phases, key => Math.Abs(Cycles(ofFile, key) - Cycles(raw, key)) > 0.02);
    }

    private static StreamCleaner CleanerFor(string capture, MultipathMap? map)
    {
        CorrectorOptions options = Ready(WavyMap(), capture).Options;
        return new StreamCleaner(new OrbitStore(), map, options with { IsRecording = true });
    }

    /// <param name="nextRead">If given, the next epoch is prepared after each piece, as on a live mount.</param>
    private static byte[] Clean(StreamCleaner cleaner, byte[] input, Func<int>? nextRead = null)
    {
        List<byte> output = [];
        for (int at = 0, length; at < input.Length; at += length)
        {
            length = Math.Min(input.Length - at, nextRead?.Invoke() ?? int.MaxValue);
            output.AddRange(cleaner.Push(input.AsSpan(at, length), Today));
            if (nextRead is not null)
            {
                cleaner.Prepare();
            }
        }

        output.AddRange(cleaner.Flush());
        return [.. output];
    }

    // Of an observation message: its type, station, time and the bit that says that more follow.
    private static string WhatMustStay(NaiveRtcm3 frame) => frame.Type switch
    {
        >= 1009 and <= 1012 => $"{frame.Field(0, 52)}",
        (>= 1001 and <= 1004) or (> 1070 and < 1140) => $"{frame.Field(0, 55)}",
        _ => Convert.ToHexString(frame.Bytes),
    };
}
