using System.IO.Compression;
using System.Numerics;

namespace RealtimeMultipath.Maps;

/// <summary>A <see cref="SignalPattern"/> as the values of a map's <c># signal_pattern</c> lines: see docs/map-format.md.</summary>
internal static class SignalPatternText
{
    public const string Key = "signal_pattern";

    private const string Version = "1";

    // A line must fit a spreadsheet's cell.
    private const int BytesPerLine = 6000;

    // Ten times what calibration writes, once expanded.
    private const int MaxBytes = 8 << 20;

    public static IEnumerable<string> Write(SignalPattern pattern)
    {
        using MemoryStream packed = new();
        using (BinaryWriter output = new(new BufferedStream(new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))))
        {
            WritePasses(output, pattern);
        }

        return packed.ToArray().Chunk(BytesPerLine).Select(line => $"{Version} {Convert.ToBase64String(line)}");
    }

    /// <summary>What is compressed, in either format of map.</summary>
    public static void WritePasses(BinaryWriter output, SignalPattern pattern)
    {
        output.Write(pattern.Passes.Count);
        foreach (SignalPass pass in pattern.Passes)
        {
            output.Write((byte)pass.System);
            output.Write((ushort)pass.Knots.Length);
            foreach (Vector3 knot in pass.Knots)
            {
                for (int axis = 0; axis < 3; axis++)
                {
                    output.Write((short)MathF.Round(knot[axis] * short.MaxValue));
                }
            }

            output.Write(pass.Counts);
        }
    }

    public static SignalPattern ReadPasses(Stream expanded)
    {
        byte[] content;
        try
        {
            content = new FileLimit("a signal pattern", MaxBytes >> 20, HasLines: false).Read(expanded, Key);
        }
        catch (InputException)
        {
            throw new FormatException($"the pattern is larger than the limit of {MaxBytes >> 20} MB");
        }

        using BinaryReader input = new(new MemoryStream(content));
        List<SignalPass> passes = [];
        for (int left = input.ReadInt32(); left > 0; left--)
        {
            passes.Add(ReadPass(input));
        }

        return new SignalPattern(passes);
    }

    /// <param name="problem">Why there is none.</param>
    public static SignalPattern? Read(IReadOnlyList<string> lines, out string problem)
    {
        if (!lines.All(line => line.StartsWith($"{Version} ", StringComparison.Ordinal)))
        {
            problem = "is of a format that this version does not read";
            return null;
        }

        problem = "is damaged";
        try
        {
            using MemoryStream packed = new();
            foreach (string line in lines)
            {
                packed.Write(Convert.FromBase64String(line[Version.Length..]));
            }

            packed.Position = 0;
            using ZLibStream expanded = new(packed, CompressionMode.Decompress);
            return ReadPasses(expanded);
        }
        catch (Exception e) when (e is FormatException or InvalidDataException or IOException)
        {
            return null;
        }
    }

    private static SignalPass ReadPass(BinaryReader input)
    {
        var system = (GnssSystem)input.ReadByte();
        var knots = new Vector3[input.ReadUInt16()];
        if (!Enum.IsDefined(system) || knots.Length < 2)
        {
            throw new FormatException("a pass has no system or no length");
        }

        foreach (ref Vector3 knot in knots.AsSpan())
        {
            knot = new Vector3(input.ReadInt16(), input.ReadInt16(), input.ReadInt16()) / short.MaxValue;

            // Rounding changes a length by far less.
            if (Math.Abs(knot.Length() - 1) > 0.001)
            {
                throw new FormatException("a pass has a direction that is no unit vector");
            }
        }

        byte[] counts = new byte[SignalPass.Channels * SignalPass.LengthOf(knots.Length)];
        input.BaseStream.ReadExactly(counts);
        return new SignalPass(system, knots, counts);
    }
}
