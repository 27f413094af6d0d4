namespace RealtimeMultipath.TestSupport;

/// <summary>Real captures and other people's programs. Without them a test is skipped, or fails if CI is true.</summary>
internal static class Outside
{
    public const string Trimble = "rtcm3/trimble_netr9_STR2_msm4_eph_weekrollover.rtcm3";
    public const string Septentrio = "rtcm3/septentrio_polarx5_STR1_msm7_eph_weekrollover.rtcm3";
    public const string Novatel = "rtcm3/novatel_oem729_msm7_eph_7systems.rtcm3";
    public const string Legacy = "rtcm3/rtklib_testglo_legacy_eph.rtcm3";
    public const string Rtcm2 = "rtcm2/rtklib_testglo_18_19_gps_glonass.rtcm2";
    public const string Rtcm2Orbits = "rtcm2/rtklib_testglo_derived.nav";

    private static readonly string Root =
        Environment.GetEnvironmentVariable("RTMULTIPATH_DATA") ?? Path.GetFullPath(Path.Combine(Repository(), "../shared/data"));

    /// <summary>Every capture; without the data, one name that then skips.</summary>
    public static TheoryData<string> Captures =>
        [.. Names("rtcm2").Concat(Names("rtcm3")).Where(name => !name.EndsWith(".nav", StringComparison.Ordinal)).DefaultIfEmpty(Trimble)];

    public static string Data(string name)
    {
        string path = Path.Combine(Root, name);
        Require(Path.Exists(path), $"{name} is not in the test data. Point RTMULTIPATH_DATA at it.");
        return path;
    }

    public static string InRepository(string path) => Path.Combine(Repository(), path);

    public static byte[] Bytes(string name) => File.ReadAllBytes(Data(name));

    public static IEnumerable<string> Names(string folder) =>
        Directory.Exists(Path.Combine(Root, folder))
            ? Directory
                .EnumerateFiles(Path.Combine(Root, folder), "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(Root, path).Replace('\\', '/'))
                .Order()
            : [];

    /// <summary>A capture's row in the data's index, by column name.</summary>
    public static Dictionary<string, string> IndexRow(string name)
    {
        string[][] rows = [.. File.ReadLines(Data("INDEX.tsv")).Select(line => line.Split('\t'))];
        return rows[0].Zip(rows.FirstOrDefault(row => row[0] == name) ?? []).ToDictionary(pair => pair.First, pair => pair.Second);
    }

    public static string Program(string name)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Append("/usr/sbin")
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        Require(path is not null, $"{name} is not on PATH. CONTRIBUTING.md names its package.");
        return path!;
    }

    private static void Require(bool present, string reason)
    {
        Assert.False(!present && Environment.GetEnvironmentVariable("CI") == "true", reason);
        Assert.SkipUnless(present, reason);
    }

    private static string Repository()
    {
        DirectoryInfo folder = new(AppContext.BaseDirectory);
        while (folder.Parent is not null && !File.Exists(Path.Combine(folder.FullName, "RealtimeMultipath.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
