using System.Globalization;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The built command, or the file that TESTED_RTMULTIPATH names.</summary>
internal static class Product
{
    public const string AnyPort = "127.0.0.1:0";

    // The variable must not begin with RTMULTIPATH_, which the service would read as a setting.
    public static readonly string[] Command = Environment.GetEnvironmentVariable("TESTED_RTMULTIPATH") is { Length: > 0 } other
        ? [Path.GetFullPath(other)]
        : [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Path.Combine(AppContext.BaseDirectory, "rtmultipath.dll")];

    // In a locale with decimal commas, on which nothing may depend.
    public static Child Start(string[] arguments, params (string Name, string Value)[] environment) =>
        new(Command[0], [.. Command[1..], .. arguments], [("LC_ALL", "de_DE.UTF-8"), .. environment]);

    /// <summary>Tests that run as a background job, or under nohup, inherit ignored signals. GNU env undoes that.</summary>
    public static Child StartWithSignals(string[] arguments, params (string Name, string Value)[] environment) =>
        OperatingSystem.IsLinux() && File.Exists("/etc/debian_version")
            ? new("env", ["--default-signal=INT,HUP", .. Command, .. arguments], environment)
            : Start(arguments, environment);

    public static Task<Child> Run(params string[] arguments) => Start(arguments).Finish();

    /// <summary>Runs a command that must succeed, and returns its standard output.</summary>
    public static async Task<string> Output(params string[] arguments)
    {
        using Child child = await Run(arguments);
        child.Succeeded();
        return child.Output.Text;
    }

    public static async Task<int> Port(this Child child) =>
        int.Parse((await child.Errors.Says(@"listening on 127\.0\.0\.1:(\d+)\r?\n")).Groups[1].Value, CultureInfo.InvariantCulture);

    public static void Succeeded(this Child child) => Assert.True(child.ExitCode == 0, child.Errors.Text);
}
