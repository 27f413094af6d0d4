using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Calibration;

public sealed class MapFolderTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];

    private IEnumerable<string?> Files => Directory.GetFiles(_scratch.Folder).Select(Path.GetFileName).Order();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_phase_map_is_written_in_both_formats_and_found_with_its_layers()
    {
        Save(PackedMaps.Map());

        Assert.Equal(["A.map", "A.map.csv"], Files);
        Assert.False(MapFile.Read(Find()!).Header.Layers.IsEmpty);
        Assert.True(MapFile.Read(_scratch["A.map.csv"]).Header.Layers.IsEmpty);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_map_without_phase_has_no_CSV()
    {
        Save(MultipathMap.WithoutPhase(PackedMaps.Header));

        Assert.Equal(["A.map"], Files);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void An_earlier_runs_files_stay_and_are_named()
    {
        Save(PackedMaps.Map());

        Save(MultipathMap.WithoutPhase(PackedMaps.Header));
        Save(null);

        Assert.Equal(["A.map", "A.map.csv"], Files);
        Assert.Equal(
            [
                "A.map.csv is from an earlier run. This one made no phase map for A.",
                "A.map.csv is from an earlier run. This one made no map for A.",
                "A.map is from an earlier run. This one made no map for A.",
            ],
            _warnings);
    }

    [Fact]
    public void An_edited_CSV_is_not_passed_over_in_silence()
    {
        Assert.Null(Find());
        Save(PackedMaps.Map());
        File.SetLastWriteTimeUtc(_scratch["A.map.csv"], File.GetLastWriteTimeUtc(_scratch["A.map"]).AddHours(1));

        Assert.Equal(_scratch["A.map"], Find());
        Assert.Contains("A.map.csv is newer", Assert.Single(_warnings));

        File.Delete(_scratch["A.map"]);
        Assert.Equal(_scratch["A.map.csv"], Find());
    }

    private void Save(MultipathMap? map) => MapFolder.Save(_scratch.Folder, "A", map, _warnings.Add);

    private string? Find() => MapFolder.Find(_scratch.Folder, "A", _warnings.Add);
}
