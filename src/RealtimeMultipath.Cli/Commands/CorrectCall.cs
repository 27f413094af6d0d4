namespace RealtimeMultipath.Cli.Commands;

/// <summary>The arguments of <c>correct</c> that both a single file and an archive have.</summary>
internal sealed record CorrectCall(string[] Inputs, string Output, string? MapPath, string? MapsFolder, bool IsClean)
{
    public bool IsArchive => Inputs.Length > 1 || Directory.Exists(Inputs[0]);
}
