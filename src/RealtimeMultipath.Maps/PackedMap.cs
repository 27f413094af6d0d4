using System.Text;
using RealtimeMultipath.Maps.Packed;

namespace RealtimeMultipath.Maps;

/// <summary>The map file, format 2: see docs/map-format.md.</summary>
internal static class PackedMap
{
    private const string KeysTag = "KEYS";
    private const string PatternTag = "PATT";

    private static readonly FileLimit KeysLimit = new("a map's keys", 8, HasLines: false);

    private static readonly string[] SingleTags = [KeysTag, PatternTag, GridWriter.GridTag, GridWriter.SamplesTag];
    private static readonly string[] PlaneTags = [GridWriter.PhaseTag, GridWriter.SigmaTag, GridWriter.SamplesTag];
    private static readonly string[] KnownTags =
        [.. SingleTags, .. PlaneTags, LayerSections.TracksTag, LayerSections.CodeTag, LayerSections.TrustTag];

    /// <exception cref="InvalidDataException">A layer has a value that the format does not allow.</exception>
    public static byte[] Write(MultipathMap map)
    {
        string keys = string.Concat(MapFile.HeaderLines(map.Header));
        List<Section> sections = [SectionFile.Pack(KeysTag, output => output.Write(Encoding.UTF8.GetBytes(keys)))];
        if (map.Header.Pattern is { } pattern)
        {
            sections.Add(SectionFile.Pack(PatternTag, output => SignalPatternText.WritePasses(output, pattern)));
        }

        sections.AddRange(new GridWriter(map).Sections());

        // Layers that no reader would take must fail now, and not replace a good file.
        Section[] layers = [.. LayerSections.Write(map.Header.Layers)];
        LayerSections.Read(layers.ToLookup(section => section.Tag));
        sections.AddRange(layers);
        return SectionFile.Join(sections);
    }

    /// <param name="withEvidence">Keep sigmas, sample counts, and which cells are present.</param>
    /// <param name="allocate">Gives so many zeros, for the map's values.</param>
    /// <exception cref="InputException">The content is no whole and valid map.</exception>
    public static ParsedMap Read(byte[] content, string name, Action<string>? warn, bool withEvidence, Func<int, MapValues> allocate)
    {
        try
        {
            ILookup<string, Section> sections = SectionFile.Split(content).ToLookup(section => section.Tag);
            CheckTags(sections, name, warn);
            MapHeader header = sections[KeysTag].Single().Read(input => ReadKeys(input, name)) with
            {
                Pattern = sections[PatternTag].SingleOrDefault()?.Read(input => SignalPatternText.ReadPasses(input.BaseStream)),
                Layers = LayerSections.Read(sections),
            };
            GridReader? grid = sections[GridWriter.GridTag].Select(GridReader.Open).SingleOrDefault();
            MultipathMap map = grid?.Build(header, sections, withEvidence, allocate) ?? MultipathMap.WithoutPhase(header);
            return new ParsedMap(map, grid?.PresentCells ?? 0, DeclaredRows: null, EndsWithLineEnd: true);
        }
        catch (InvalidDataException e)
        {
            throw new InputException($"{name}: {e.Message}", e);
        }
    }

    private static void CheckTags(ILookup<string, Section> sections, string name, Action<string>? warn)
    {
        if (SingleTags.FirstOrDefault(tag => sections[tag].Count() > 1) is { } repeated)
        {
            throw SectionFile.Invalid($"section {repeated} stands twice");
        }

        if (!sections.Contains(KeysTag))
        {
            throw SectionFile.Invalid($"it has no section {KeysTag}");
        }

        if (!sections.Contains(GridWriter.GridTag) && PlaneTags.FirstOrDefault(sections.Contains) is { } plane)
        {
            throw SectionFile.Invalid($"it has a section {plane}, but no section {GridWriter.GridTag}");
        }

        foreach (string unknown in sections.Select(group => group.Key).Except(KnownTags).Take(5))
        {
            warn?.Invoke($"{name}: its section {unknown} is unknown to this version, and is left out. Upgrade rtmultipath to use it.");
        }
    }

    private static MapHeader ReadKeys(BinaryReader input, string name)
    {
        string place = $"{name}, section {KeysTag}";
        MapKeys keys = new(place);
        using StringReader lines = new(Encoding.UTF8.GetString(KeysLimit.Read(input.BaseStream, place)));
        for (int number = 1; lines.ReadLine() is { } line; number++)
        {
            Fields.Require(keys.Read(line, number), "a line does not start with '#'");
        }

        return keys.Header;
    }
}
