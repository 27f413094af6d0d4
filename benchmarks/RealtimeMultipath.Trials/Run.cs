using System.Diagnostics;

namespace RealtimeMultipath.Trials;

/// <summary>A program that has run to its end.</summary>
internal sealed record Run(string Output, double Seconds, double PeakMegabytes)
{
    public static string ProductPath => Path.Combine(AppContext.BaseDirectory, "rtmultipath.dll");

    public static Run Product(params string[] arguments) =>
        Of("dotnet", [ProductPath, .. arguments]);

    public static Run Of(string program, string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        (Task<string> output, Task<string> errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        long peak = 0;
        while (!process.WaitForExit(20))
        {
            peak = Math.Max(peak, PeakBytesOf(process));
        }

        return process.ExitCode == 0
            ? new Run(output.Result, clock.Elapsed.TotalSeconds, peak / 1e6)
            : throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} failed: {errors.Result}");
    }

    // The peak can be read only while the process lives.
    private static long PeakBytesOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
