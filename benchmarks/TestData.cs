namespace RealtimeMultipath;

internal static class TestData
{
    public static string PathOf(string name)
    {
        string? folder = Environment.GetEnvironmentVariable("RTMULTIPATH_DATA");
        for (DirectoryInfo? above = new(AppContext.BaseDirectory); !Directory.Exists(folder) && above is not null; above = above.Parent)
        {
            folder = Path.Combine(above.FullName, "shared", "data");
        }

        return Directory.Exists(folder)
            ? Path.Combine(folder, name)
            : throw new DirectoryNotFoundException("Point RTMULTIPATH_DATA at the test data; see CONTRIBUTING.md.");
    }
}
