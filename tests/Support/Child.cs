using System.Diagnostics;
using System.Globalization;

namespace RealtimeMultipath.TestSupport;

/// <summary>A running program, which is killed with its test.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;

    public Child(string program, IEnumerable<string> arguments, params (string Name, string Value)[] environment)
    {
        ProcessStartInfo start = new(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        Output = Transcript.Of(_process.StandardOutput.BaseStream);
        Errors = Transcript.Of(_process.StandardError.BaseStream);
    }

    public Transcript Output { get; }

    public Transcript Errors { get; }

    public int Id => _process.Id;

    public int ExitCode => _process.ExitCode;

    /// <summary>Runs an outside program to its end.</summary>
    public static async Task<string> Run(string name, string[] arguments, byte[]? input = null)
    {
        using Child child = await new Child(Outside.Program(name), arguments).Finish(input);
        Assert.True(child.ExitCode == 0, $"{name} failed: {child.Errors.Text}");
        return child.Output.Text;
    }

    public Task Feed(byte[] input) => Task.Run(() =>
    {
        _process.StandardInput.BaseStream.Write(input);
        _process.StandardInput.BaseStream.Flush();
    });

    public async Task<Child> Finish(byte[]? input = null)
    {
        await (input is null ? Task.CompletedTask : Feed(input));
        _process.StandardInput.Close();
        await Output.End();
        await Errors.End();
        await _process.WaitForExitAsync().WaitAsync(Transcript.Patience);
        return this;
    }

    public async Task<Child> Signal(string name)
    {
        await Notify(name);
        return await Finish();
    }

    /// <summary>Sends a signal that the program is expected to outlive.</summary>
    public async Task Notify(string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals to send.");
        await Run("sh", ["-c", $"kill -{name} {_process.Id.ToString(CultureInfo.InvariantCulture)}"]);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
