namespace RealtimeMultipath.Cli;

internal static class OwnProgram
{
    /// <summary>The program and first arguments that start this build of <c>rtmultipath</c> again.</summary>
    public static string[] Command => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
        : [Environment.ProcessPath!];
}
