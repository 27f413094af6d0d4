using RealtimeMultipath.Cli;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class CompilerThreadTests
{
    // The thread is found by its name, so this also tells if another version of .NET renames it.
    [Fact]
    public async Task The_service_gives_the_thread_of_the_runtimes_compiler_a_long_slice()
    {
        Assert.SkipUnless(TimeSlice.Read() is { RuntimeNanoseconds: > 0, Policy: 0 }, "It needs Linux 6.12.");
        Assert.SkipWhen(Environment.GetEnvironmentVariable("TESTED_RTMULTIPATH") is { Length: > 0 }, "A native file has no compiler.");
        using Scratch scratch = new();
        string configuration = scratch.Write(
            "config.json", """{ "Caster": { "Listen": "127.0.0.1:0" }, "Stations": [{ "Mount": "ROOF", "SourcePassword": "pw" }] }""");

        // The setting keeps the thread from ending before a slow test has looked at it. The count is hexadecimal.
        using Child service = Product.Start(["serve", configuration], ("DOTNET_TC_BackgroundWorkerTimeoutMs", "FFFFFF"));

        ulong? SliceNanoseconds() =>
            CompilerThread.FindAmong($"/proc/{service.Id}/task") is { } thread ? TimeSlice.Read(thread)?.RuntimeNanoseconds : null;
        await Poll.Until(() => Task.FromResult(SliceNanoseconds() == 4_000_000));

        // The main thread keeps the usual slice.
        Assert.NotEqual(4_000_000ul, TimeSlice.Read(thread: service.Id)?.RuntimeNanoseconds);
    }
}
