using System.Runtime.CompilerServices;
using RealtimeMultipath.Maps.Packed;

namespace RealtimeMultipath.Maps;

/// <summary>Puts a map's phase grid together from its sections.</summary>
internal sealed class GridReader
{
    private const int CountsPerHundredth = (int)MultipathMap.CountsPerMillimetre / 100;

    private readonly SkyGrid _grid;
    private readonly Band[] _bands;
    private readonly bool[] _present;

    private GridReader(BinaryReader input)
    {
        _grid = new SkyGrid(ReadAxis(input), ReadAxis(input));
        _bands = new Band[input.ReadByte()];
        for (int column = 0; column < _bands.Length; column++)
        {
            _bands[column] = input.ReadBand();
            Fields.Require(column == 0 || _bands[column] > _bands[column - 1], "the bands are out of order");
        }

        Fields.Require(_bands.Length > 0, "there is no band");
        Fields.Require(CoversSky(_grid), "the cells do not lie on the sky");
        Fields.Require(MapRows.IsWithinLimit(_grid, _bands.Length), $"the grid is too fine (the limit is {MapRows.MaxValues} values)");
        _present = new bool[_grid.Cells];
        for (int cell = 0; cell < _present.Length; cell++)
        {
            byte flag = input.ReadByte();
            Fields.Require(flag <= 1, "a cell is neither present nor missing");
            _present[cell] = flag == 1;
            PresentCells += flag;
        }
    }

    private delegate void CellTaker(int sector, int ring, int number);

    public int PresentCells { get; }

    public static GridReader Open(Section grid) => grid.Read(input => new GridReader(input));

    /// <param name="sections">All of the file's, by their tags.</param>
    /// <param name="withEvidence">Keep sigmas, sample counts, and which cells are present.</param>
    /// <param name="allocate">Gives so many zeros, for the map's values.</param>
    public MultipathMap Build(MapHeader header, ILookup<string, Section> sections, bool withEvidence, Func<int, MapValues> allocate)
    {
        MapValues values = ReadPhases([.. sections[GridWriter.PhaseTag]], allocate);
        if (!withEvidence)
        {
            return new MultipathMap(header, _grid, _bands, values, null, null, null);
        }

        float[]? sigmas = sections.Contains(GridWriter.SigmaTag) ? ReadSigmas([.. sections[GridWriter.SigmaTag]]) : null;
        int[]? samples = sections[GridWriter.SamplesTag].FirstOrDefault()?.Read(ReadSamples);
        return new MultipathMap(header, _grid, _bands, values, sigmas, samples, _present);
    }

    private static GridAxis ReadAxis(BinaryReader input) => new(input.ReadDouble(), input.ReadDouble(), input.ReadInt32());

    // Every comparison fails for NaN.
    private static bool CoversSky(SkyGrid grid)
    {
        (GridAxis azimuth, GridAxis elevation) = grid;
        bool goesRound = azimuth.Count > 0
            && Math.Abs((azimuth.Count * azimuth.StepDegrees) - 360) <= 0.5
            && Math.Abs(azimuth.FirstDegrees) <= azimuth.StepDegrees;
        bool rises = elevation is { Count: > 0, StepDegrees: >= 1e-6 and <= 180 }
            && elevation.FirstDegrees >= -90 - elevation.StepDegrees
            && elevation.Centre(elevation.Count - 1) <= 90 + elevation.StepDegrees;
        return goesRound && rises;
    }

    private MapValues ReadPhases(Section[] sections, Func<int, MapValues> allocate)
    {
        RequireOneForEachBand(sections, GridWriter.PhaseTag);
        Tiling tiling = new(_grid, _bands.Length);
        MapValues values = allocate(tiling.Length);
        foreach ((int column, Section section) in sections.Index())
        {
            section.Read(input =>
            {
                RequireBand(input, column);
                int limit = (int)(MapBuilder.LimitMm(_bands[column]) * 100);
                ReadPlane(input, -limit, limit, (sector, ring, hundredths) =>
                    values.Counts[tiling.OfSector(sector) + tiling.OfRing(ring) + column] = (short)(hundredths * CountsPerHundredth));
            });
        }

        return values;
    }

    private float[] ReadSigmas(Section[] sections)
    {
        RequireOneForEachBand(sections, GridWriter.SigmaTag);
        float[] sigmas = new float[_grid.Cells * _bands.Length];
        Array.Fill(sigmas, float.NaN);
        foreach ((int column, Section section) in sections.Index())
        {
            section.Read(input =>
            {
                RequireBand(input, column);
                ReadPlane(input, 0, GridWriter.MaxNumber, (sector, ring, number) =>
                    sigmas[(CellAt(sector, ring) * _bands.Length) + column] = number == 0 ? float.NaN : (number - 1) / 100f);
            });
        }

        return sigmas;
    }

    private int[] ReadSamples(BinaryReader input)
    {
        int[] samples = new int[_grid.Cells];
        Array.Fill(samples, -1);
        ReadPlane(input, 0, GridWriter.MaxNumber, (sector, ring, number) => samples[CellAt(sector, ring)] = number - 1);
        return samples;
    }

    private int CellAt(int sector, int ring) => (ring * _grid.Azimuth.Count) + sector;

    private void RequireOneForEachBand(Section[] sections, string tag)
    {
        if (sections.Length != _bands.Length)
        {
            throw SectionFile.Invalid($"it has {sections.Length} sections {tag} for {_bands.Length} bands");
        }
    }

    private void RequireBand(BinaryReader input, int column) =>
        Fields.Require(input.ReadBand() == _bands[column], $"the band should be {_bands[column]}");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadPlane(BinaryReader input, int lowest, int highest, CellTaker take)
    {
        PlanePredictor predictor = new(_grid.Azimuth.Count);
        for (int ring = 0; ring < _grid.Elevation.Count; ring++)
        {
            ReadOnlySpan<bool> present = _present.AsSpan(CellAt(0, ring), _grid.Azimuth.Count);
            for (int sector = 0; sector < present.Length; sector++)
            {
                if (present[sector])
                {
                    long number = (long)predictor.Guess(sector) + input.ReadSigned();
                    Fields.Require(number >= lowest && number <= highest, "a value is out of range");
                    predictor.Note(sector, (int)number);
                    take(sector, ring, (int)number);
                }
            }

            predictor.NextRing();
        }
    }
}
