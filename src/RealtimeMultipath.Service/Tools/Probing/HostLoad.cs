using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Service.Probing;

/// <summary>The processor time of all cores together since the system started.</summary>
internal readonly record struct ProcessorTimes(double BusySeconds, double AllSeconds);

/// <summary>Measures how much of the machine other programs take while we measure something else. For Linux and Windows.</summary>
internal sealed class HostLoad
{
    // Linux counts in hundredths of a second, and Windows in steps of 16 ms. Over less than this, a few steps would look like load.
    private static readonly TimeSpan ShortestSpan = TimeSpan.FromSeconds(0.5);

    private readonly ProcessorTimes? _before = Read();
    private readonly TimeSpan _ownBefore = Environment.CpuUsage.TotalTime;
    private readonly long _beganAt = Stopwatch.GetTimestamp();

    private HostLoad()
    {
    }

    public static HostLoad Begin() => new();

    /// <param name="ownSeconds">The processor time of the measurement itself, between the two readings.</param>
    public static double OthersShare(ProcessorTimes before, ProcessorTimes after, double ownSeconds)
    {
        double othersSeconds = after.BusySeconds - before.BusySeconds - ownSeconds;
        return Math.Round(Math.Clamp(othersSeconds / (after.AllSeconds - before.AllSeconds), 0, 1), 3);
    }

    /// <summary>
    /// Reads the first line of Linux's /proc/stat. Time that the hypervisor gave to other guests counts as busy. Interrupts do not,
    /// since our own traffic causes them.
    /// </summary>
    public static ProcessorTimes ParseLinux(string line)
    {
        const double TicksPerSecond = 100;
        double[] seconds =
        [
            .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Skip(1)
                .Select(ticks => double.Parse(ticks, CultureInfo.InvariantCulture) / TicksPerSecond),
        ];
        if (seconds is not [double user, double nice, double system, double idle, double disk, double hard, double soft, double stolen, ..])
        {
            throw new FormatException("It has too few fields.");
        }

        double busy = user + nice + system + stolen;
        return new ProcessorTimes(busy, busy + idle + disk + hard + soft);
    }

    /// <summary>The share of all cores that other programs have taken since <see cref="Begin"/>; null if that is unknown.</summary>
    /// <param name="childSeconds">The processor time of other processes that belong to the measurement.</param>
    public double? OthersShare(double childSeconds = 0)
    {
        if (_before is not { } before || Read() is not { } after || after.AllSeconds <= before.AllSeconds
            || Stopwatch.GetElapsedTime(_beganAt) < ShortestSpan)
        {
            return null;
        }

        return OthersShare(before, after, childSeconds + (Environment.CpuUsage.TotalTime - _ownBefore).TotalSeconds);
    }

    private static ProcessorTimes? Read()
    {
        if (OperatingSystem.IsWindows() && GetSystemTimes(out long idle, out long kernel, out long user) != 0)
        {
            // The kernel's time includes the idle time.
            return new ProcessorTimes(new TimeSpan(kernel + user - idle).TotalSeconds, new TimeSpan(kernel + user).TotalSeconds);
        }

        try
        {
            return OperatingSystem.IsLinux() ? ParseLinux(File.ReadLines("/proc/stat").FirstOrDefault("")) : null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or FormatException)
        {
            return null;
        }
    }

    [DllImport("kernel32")]
    private static extern int GetSystemTimes(out long idleTicks, out long kernelTicks, out long userTicks);
}
