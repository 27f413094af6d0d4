using RealtimeMultipath.Maps.Packed;

namespace RealtimeMultipath.Maps;

/// <summary>Turns a map's phase grid into sections.</summary>
internal sealed class GridWriter(MultipathMap map)
{
    public const string GridTag = "GRID";
    public const string PhaseTag = "PHAS";
    public const string SigmaTag = "SIGM";
    public const string SamplesTag = "SAMP";

    /// <summary>The largest number in a plane. Three of them still add up within 32 bits.</summary>
    public const int MaxNumber = 1 << 28;

    public IEnumerable<Section> Sections()
    {
        if (map.Bands.Count == 0)
        {
            yield break;
        }

        yield return SectionFile.Pack(GridTag, WriteGrid);
        for (int column = 0; column < map.Bands.Count; column++)
        {
            yield return Phase(column);
        }

        for (int column = 0; column < map.Bands.Count && map.HasSigmas; column++)
        {
            yield return Sigmas(column);
        }

        if (map.HasSamples)
        {
            yield return SectionFile.Pack(SamplesTag, output => WritePlane(output, cell => OneMore(map.SamplesOf(cell))));
        }
    }

    // Zero stands for a value that is not known.
    private static int OneMore(double? value) => value is { } known ? (int)Math.Clamp(Math.Round(known) + 1, 1, MaxNumber) : 0;

    private void WriteGrid(BinaryWriter output)
    {
        foreach (GridAxis axis in (GridAxis[])[map.Grid.Azimuth, map.Grid.Elevation])
        {
            output.Write(axis.FirstDegrees);
            output.Write(axis.StepDegrees);
            output.Write(axis.Count);
        }

        output.Write((byte)map.Bands.Count);
        foreach (Band band in map.Bands)
        {
            output.Write((byte)band);
        }

        for (int cell = 0; cell < map.Grid.Cells; cell++)
        {
            output.Write(map.IsPresent(cell));
        }
    }

    // The very hundredths that a CSV file has, so that both files correct a stream to the same bytes.
    private Section Phase(int column) => SectionFile.Pack(PhaseTag, output =>
    {
        double limit = MapFile.WrittenLimitMm(map.Bands[column]);
        output.Write((byte)map.Bands[column]);
        WritePlane(output, cell => (int)Math.Round(Math.Clamp(map.MillimetresOf(cell, column), -limit, limit) * 100));
    });

    private Section Sigmas(int column) => SectionFile.Pack(SigmaTag, output =>
    {
        output.Write((byte)map.Bands[column]);
        WritePlane(output, cell => OneMore(map.SigmaOf(cell, column) * 100.0));
    });

    private void WritePlane(BinaryWriter output, Func<int, int> numberOf)
    {
        int sectors = map.Grid.Azimuth.Count;
        PlanePredictor predictor = new(sectors);
        for (int first = 0; first < map.Grid.Cells; first += sectors)
        {
            for (int sector = 0; sector < sectors; sector++)
            {
                if (map.IsPresent(first + sector))
                {
                    int number = numberOf(first + sector);
                    output.WriteSigned(number - predictor.Guess(sector));
                    predictor.Note(sector, number);
                }
            }

            predictor.NextRing();
        }
    }
}
