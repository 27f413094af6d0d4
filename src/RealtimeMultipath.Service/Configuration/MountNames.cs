using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Turns other casters' mounts into names that are valid here, and distinct in the data directory.</summary>
/// <param name="inUse">Names that are not to be given again.</param>
internal sealed class MountNames(params IEnumerable<string> inUse)
{
    private readonly HashSet<string> _taken = [.. inUse.Select(SegmentName.StationOf)];

    public string Take(string wanted)
    {
        string usable = string.Concat(wanted.Select(c => MountPoint.IsValidName($"{c}") ? c : '_').Take(90)), mount = usable;
        for (int twin = 2; !_taken.Add(SegmentName.StationOf(mount)); twin++)
        {
            mount = $"{usable}_{twin}";
        }

        return mount;
    }
}
