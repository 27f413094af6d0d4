using System.IO.Compression;
using System.Numerics;
using System.Text;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Fuzzing;

/// <summary>A map's signal pattern. A loose one is neither compressed nor in Base64, so that damage reaches its passes.</summary>
internal static class SignalPatterns
{
    // Enough for the watchdog's window of half an hour.
    private const int Knots = 7;

    private static readonly Lazy<string> PlainMap = new(() => Samples.Map);

    public static byte[] Loose()
    {
        IEnumerable<Vector3> knots = Enumerable.Range(0, Knots).Select(knot => new LookAngle(100, 30 + (2 * knot)).ToVector3());
        Vector4[] samples = [.. Enumerable.Range(0, SignalPass.LengthOf(Knots)).Select(Ripple)];
        MapHeader header = new() { Pattern = new([new SignalPass(GnssSystem.Gps, knots, samples)]) };
        byte[] file = MapFile.Pack(MultipathMap.Sample(header, SkyGrid.Regular(90, 30), [Band.L1], (_, _) => 0));
        return PackedMaps.Expand(file).Single(section => section.Tag == "PATT").Content;
    }

    /// <summary>The line of a CSV map. What starts as one does stays as it is, so that Base64 and compression are tried too.</summary>
    public static byte[] Tightened(byte[] loose)
    {
        if (loose is [(byte)'#', ..])
        {
            return loose;
        }

        using MemoryStream packed = new();
        using (ZLibStream packer = new(packed, CompressionLevel.Fastest))
        {
            packer.Write(loose);
        }

        return Encoding.ASCII.GetBytes($"# signal_pattern: 1 {Convert.ToBase64String(packed.ToArray())}");
    }

    public static void Check(byte[] input)
    {
        string[] parts = PlainMap.Value.Split('\n', 2);
        List<string> warnings = [];
        MultipathMap map = MapFile.Parse(
            [.. Encoding.ASCII.GetBytes($"{parts[0]}\n"), .. Tightened(input), .. Encoding.ASCII.GetBytes($"\n{parts[1]}")],
            "in",
            warnings.Add);
        if (map.Header.Pattern is not { } pattern)
        {
            Parser.Require(warnings.Count > 0 || input is [(byte)'#', ..], "a pattern that is left out is named");
            throw new InputException("in: the map has no pattern.");
        }

        Use(pattern);
        SignalPattern again = MapFile.Parse(MapFile.Pack(map), "in").Header.Pattern!;
        Parser.Require(
            again.Passes.Count == pattern.Passes.Count
                && again.Passes.Zip(pattern.Passes).All(pair => pair.First.Counts.SequenceEqual(pair.Second.Counts)),
            "a pattern is written as it was read");
    }

    /// <summary>As the watchdog does, with a satellite that follows the sample's track.</summary>
    public static void Use(SignalPattern pattern)
    {
        Parser.Require(
            pattern.Passes.All(pass => pass.Knots.ToArray().All(knot => Math.Abs(knot.Length() - 1) < 0.01)), "a knot is a direction");
        ArcWindow window = new();
        for (int epoch = 0; epoch < ArcWindow.Epochs; epoch++)
        {
            ChannelValue Channel(int channel) => ChannelValue.FromFloat(Ripple(epoch)[channel]);
            SignalSample sample = new(Channel(0), Channel(1), Channel(2), Channel(3));
            window.Add(epoch + 1, new LookAngle(100, 30 + (0.2 * epoch)).ToVector3(), sample);
        }

        _ = new RippleCeiling(pattern).At(window.Middle);
        foreach (SignalPass pass in pattern.Passes)
        {
            if (window.Against(pass, pass.Knots.Length / 2, out float offsetSteps) is { } ripples)
            {
                PatternComparison? found = PatternComparison.OnTrack(new Satellite(pass.System, 1), window.Middle, ripples, offsetSteps);
                Parser.Require(found is null || !double.IsNaN(found.Mismatch), "a comparison gives a number");
            }
        }
    }

    private static Vector4 Ripple(int sample) => new Vector4(3, 2, 0.5f, 0.4f) * MathF.Sin(sample / 3f);
}
