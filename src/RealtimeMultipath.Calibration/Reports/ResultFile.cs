namespace RealtimeMultipath.Calibration.Reports;

internal static class ResultFile
{
    /// <summary>Writes a report whole or not at all, since a running service may be reading the folder.</summary>
    public static void Save(string path, Action<TextWriter> write)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        InputException.Guard(folder, () => Directory.CreateDirectory(folder));
        AtomicFile.ClearLeftovers(folder, name: Path.GetFileName(path));
        AtomicFile.WriteText(path, write);
    }
}
