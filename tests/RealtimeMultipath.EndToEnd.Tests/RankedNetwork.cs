namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A small simulated archive, and what quality, detect and calibrate make of it. Made when it is first asked for.</summary>
public sealed class RankedNetwork : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Lazy<Task<string>> _calibrated;

    public RankedNetwork() => _calibrated = new(Make);

    public string this[string name] => _scratch[name];

    /// <returns>What calibrate printed.</returns>
    public Task<string> Ready() => _calibrated.Value;

    public void Dispose() => _scratch.Dispose();

    private async Task<string> Make()
    {
        await Product.Output(
            "simulate", "-o", _scratch.Folder, "--network", "4", "--scene", "planes", "--hours", "6", "--gps-only", "--no-rtcm");
        string firstDay = this["archive/2024/127"];
        await Product.Output("quality", firstDay, "-o", this["quality"]);
        await Product.Output("detect", firstDay, "-o", this["detection"]);
        return await Product.Output("calibrate", this["archive"], "-o", this["maps"]);
    }
}
