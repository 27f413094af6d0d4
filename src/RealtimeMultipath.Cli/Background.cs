using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Cli;

/// <summary>Makes this process give way to the service that started it, and end with it.</summary>
internal static class Background
{
    private const int IdlePolicy = 5;

    public static void Enter(bool onlyWhenIdle)
    {
        new Thread(() =>
        {
            Console.OpenStandardInput().CopyTo(Stream.Null);
            Environment.Exit(1);
        })
        { IsBackground = true }.Start();
        try
        {
            if (onlyWhenIdle)
            {
                LowerPriority();
            }

            if (OperatingSystem.IsLinux())
            {
                // When memory runs out, the kernel takes this process first.
                File.WriteAllText("/proc/self/oom_score_adj", "1000");
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or Win32Exception)
        {
            Terminal.Warn($"the priority cannot be lowered: {e.Message}");
        }
    }

    private static void LowerPriority()
    {
        using var self = Process.GetCurrentProcess();
        self.PriorityClass = ProcessPriorityClass.Idle;
        if (OperatingSystem.IsLinux())
        {
            // Unlike a nice one, an idle thread yields the moment that another wakes. New threads inherit the policy.
            foreach (ProcessThread thread in self.Threads)
            {
                _ = SetScheduler(thread.Id, IdlePolicy, 0);
            }
        }
    }

    [DllImport("libc", EntryPoint = "sched_setscheduler")]
    private static extern int SetScheduler(int thread, int policy, in int priority);
}
