namespace RealtimeMultipath.Service.Tools.Archives;

/// <param name="Source">Where it is read.</param>
/// <param name="Path">Where it goes, within the output folder.</param>
internal readonly record struct ArchiveFile(string Source, string Path);

/// <summary>
/// Lists an archive's files, and says where each goes. It keeps the input safe: no input may lie in the output folder or the other way
/// round, also by way of links, and nothing is written through a link inside the output folder.
/// </summary>
internal sealed class ArchiveTree
{
    private readonly string _output;
    private readonly string _realOutput;
    private readonly List<ArchiveFile> _files = [];
    private readonly List<string> _folders = [];
    private readonly List<FileRecord> _unreadable = [];

    /// <summary>One folder's content goes straight into the output. Of several inputs, each goes there under its own name.</summary>
    /// <exception cref="InputException">An input is missing, two have the same name, or an input and the output overlap.</exception>
    public ArchiveTree(IReadOnlyList<string> inputs, string output)
    {
        _output = output;
        _realOutput = InputException.Guard(output, () => OutputFile.RealPathOf(output));
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        foreach (string input in inputs)
        {
            string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(input)));
            if (!Path.Exists(input))
            {
                throw new InputException($"{input}: no such file or folder. Check the path.");
            }

            if (!names.Add(name))
            {
                throw new InputException($"{input}: two inputs are named '{name}', and would mix in the output. Correct them one by one.");
            }

            bool isOnlyFolder = inputs.Count == 1 && Directory.Exists(input);
            Add(input, isOnlyFolder ? "" : name, realFoldersAbove: []);
        }
    }

    public IReadOnlyList<ArchiveFile> Files => _files;

    /// <summary>Folders that could not be listed, and links that lead in a circle.</summary>
    public IReadOnlyList<FileRecord> Unreadable => _unreadable;

    /// <summary>Guards against a slip such as swapping input and output: a folder that no run has written loses no file.</summary>
    /// <exception cref="InputException">The output is no folder, or holds files that would be replaced and are not ours.</exception>
    public void RefuseForeignOutput()
    {
        if (File.Exists(_output))
        {
            throw new InputException($"{_output}: this is a file. The output of an archive is a folder.");
        }

        RefuseLinks(ArchiveLedger.FileName);
        string? taken = ArchiveLedger.IsIn(_output) ? null : _files.Select(file => TargetOf(file.Path)).FirstOrDefault(Path.Exists);
        if (taken is not null)
        {
            throw new InputException(
                $"{taken}: this file would be replaced, and no earlier correction of an archive wrote it. Give a new or empty folder.");
        }
    }

    public string TargetOf(string path) => Path.Combine(_output, path);

    /// <summary>Makes the folder of a file in the output.</summary>
    /// <returns>The file's path there.</returns>
    /// <exception cref="InputException">A link lies on the way.</exception>
    public string Prepare(string path)
    {
        RefuseLinks(path);
        string target = TargetOf(path);
        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        return target;
    }

    public void MirrorEmptyFolders()
    {
        foreach (string folder in _folders.Where(folder => !HasLinks(folder) && !Path.Exists(TargetOf(folder))))
        {
            Directory.CreateDirectory(TargetOf(folder));
        }
    }

    private bool HasLinks(string path)
    {
        string withoutLinks = Path.TrimEndingDirectorySeparator(Path.Combine(_realOutput, path));
        return OutputFile.RealPathOf(withoutLinks) != withoutLinks;
    }

    private void RefuseLinks(string path)
    {
        if (HasLinks(path))
        {
            throw new InputException(
                $"{TargetOf(path)}: this is a link, or lies behind one, and writing there might change an input. Remove the link.");
        }
    }

    private void Add(string source, string path, string[] realFoldersAbove)
    {
        bool isFolder = Directory.Exists(source);
        bool mayLeadElsewhere = isFolder || realFoldersAbove.Length == 0 || FileLinks.TargetOf(new FileInfo(source)) is not null;
        string real = mayLeadElsewhere ? OutputFile.RealPathOf(source) : "";
        if (mayLeadElsewhere)
        {
            RefuseOverlap(source, real);
        }

        if (!isFolder)
        {
            _files.Add(new ArchiveFile(source, path));
        }
        else if (realFoldersAbove.Contains(real))
        {
            NoteUnreadable(path, $"{source}: this link leads back to a folder above it, and is left out.");
        }
        else
        {
            AddFolder(source, path, [.. realFoldersAbove, real]);
        }
    }

    private void AddFolder(string source, string path, string[] realFolders)
    {
        string[] entries;
        try
        {
            entries = Directory.GetFileSystemEntries(source);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            NoteUnreadable(path, $"{source}: the folder cannot be listed: {e.Message}");
            return;
        }

        if (entries.Length == 0)
        {
            _folders.Add(path);
        }

        foreach (string entry in entries.Where(entry => Path.GetFileName(entry) != ArchiveLedger.FileName).Order(StringComparer.Ordinal))
        {
            Add(entry, Path.Combine(path, Path.GetFileName(entry)), realFolders);
        }
    }

    private void RefuseOverlap(string source, string real)
    {
        if (OutputFile.IsWithin(_realOutput, real))
        {
            throw new InputException(
                $"{_output}: the output lies within the input {source}, which is never changed. Give a folder beside it.");
        }

        if (OutputFile.IsWithin(real, _realOutput))
        {
            throw new InputException($"{source}: this input lies within the output {_output}. Give an output folder that holds no input.");
        }
    }

    private void NoteUnreadable(string path, string problem) =>
        _unreadable.Add(new FileRecord(FileRecord.CurrentVersion, path, default) { Problem = problem });
}
