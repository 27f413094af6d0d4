namespace RealtimeMultipath.Maps.Packed;

/// <summary>A map's layers as sections, without any loss.</summary>
internal static class LayerSections
{
    public const string TracksTag = "TRAK";
    public const string CodeTag = "CODE";
    public const string TrustTag = "TRST";

    private const float MaxCodeMetres = 1000;
    private const float MaxRemainingMillimetres = 1000;
    private const float MaxOnTrackShare = 10;

    public static IEnumerable<Section> Write(MapLayers layers) =>
    [
        .. layers.Tracks.Select(tracks => SectionFile.Pack(TracksTag, output => TrackSection.Write(output, tracks))),
        .. layers.Code.Select(code => SectionFile.Pack(CodeTag, output => WriteCode(output, code))),
        .. layers.Trust.Select(trust => SectionFile.Pack(TrustTag, output => WriteTrust(output, trust))),
    ];

    /// <exception cref="InvalidDataException">A section breaks the format's rules.</exception>
    public static MapLayers Read(ILookup<string, Section> sections)
    {
        TrackSection trackReader = new();
        MapLayers layers = new(
            ReadDistinct(sections[TracksTag], trackReader.Read, tracks => tracks.System.Name()),
            ReadDistinct(sections[CodeTag], ReadCode, code => $"{code.Signal}"),
            ReadDistinct(sections[TrustTag], ReadTrust, trust => $"{trust.Band}"));
        return layers.IsEmpty ? MapLayers.None : layers;
    }

    private static List<T> ReadDistinct<T>(IEnumerable<Section> sections, Func<BinaryReader, T> read, Func<T, string> subjectOf)
    {
        List<T> layers = [];
        HashSet<string> subjects = [];
        foreach (Section section in sections)
        {
            T layer = section.Read(read);
            if (!subjects.Add(subjectOf(layer)))
            {
                throw SectionFile.Invalid($"it has two sections {section.Tag} for {subjectOf(layer)}");
            }

            layers.Add(layer);
        }

        return layers;
    }

    private static void WriteCode(BinaryWriter output, CodeLayer code)
    {
        output.Write((byte)code.Signal.System);
        output.WriteSignal(code.Signal);
        WriteField(output, code.Metres);
    }

    private static CodeLayer ReadCode(BinaryReader input) =>
        new(input.ReadSignal(input.ReadSystem()), ReadField(input, -MaxCodeMetres, MaxCodeMetres));

    private static void WriteTrust(BinaryWriter output, TrustLayer trust)
    {
        output.Write((byte)trust.Band);
        output.Write(trust.OnTrackShare);
        WriteField(output, trust.OffTrackMillimetres);
    }

    private static TrustLayer ReadTrust(BinaryReader input)
    {
        Band band = input.ReadBand();
        float onTrackShare = input.ReadSingle();
        Fields.Require(onTrackShare is >= 0 and <= MaxOnTrackShare, $"the share on a track is not from 0 to {MaxOnTrackShare}");
        return new TrustLayer(band, ReadField(input, 0, MaxRemainingMillimetres), onTrackShare);
    }

    private static void WriteField(BinaryWriter output, SkyField field)
    {
        output.Write((byte)field.StepDegrees);
        foreach (float value in field.Values)
        {
            output.Write(value);
        }
    }

    private static SkyField ReadField(BinaryReader input, float lowest, float highest)
    {
        int stepDegrees = input.ReadByte();
        Fields.Require(stepDegrees > 0 && 90 % stepDegrees == 0, $"a step of {stepDegrees}° does not divide 90°");
        float[] values = new float[360 / stepDegrees * (90 / stepDegrees)];
        foreach (ref float value in values.AsSpan())
        {
            value = input.ReadSingle();
            Fields.Require(float.IsNaN(value) || (value >= lowest && value <= highest), "a value is out of range");
        }

        return new SkyField(stepDegrees, values);
    }
}
