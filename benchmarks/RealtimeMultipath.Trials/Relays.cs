using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using RealtimeMultipath.Cli.Bench.Relays;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Trials;

/// <summary>The relays that only the trials start: other builds of the product, and other people's programs.</summary>
internal static class Relays
{
    public static string[] OwnCommand => ["dotnet", Run.ProductPath];

    /// <summary>The build that <c>TRIAL_PRODUCT</c> names, or else this tree's.</summary>
    /// <param name="maps">One for each station.</param>
    public static RelayProcess Product(string[] maps, string dataDirectory)
    {
        string configuration = new ServiceSetup(maps).Write(dataDirectory);
        return Environment.GetEnvironmentVariable("TRIAL_PRODUCT") is { Length: > 0 } other
            ? OtherBuild(other, configuration)
            : RelayProcess.Service(OwnCommand, configuration, CancellationToken.None);
    }

    /// <summary>Any release can do this, even one that has no <c>bench</c>.</summary>
    public static RelayProcess OtherBuild(string program, string configuration) =>
        new(RelayProcess.StartInfo([program, "serve", configuration]), CancellationToken.None);

    /// <summary>A relay that takes its port as its only argument.</summary>
    public static RelayProcess Other(string program)
    {
        int port = FreePort();
        return new(RelayProcess.StartInfo([program, $"{port}"]), CancellationToken.None, () => IfListening(port));
    }

    /// <summary>RTKLIB's. It serves one mount and at most 32 clients, and listens on every address of the machine.</summary>
    public static RelayProcess Str2str()
    {
        int sourcePort = FreePort();
        int casterPort = FreePort();
        string[] command = ["str2str", "-in", $"tcpsvr://:{sourcePort}", "-out", $"ntripc://:{casterPort}/M0"];
        return new(RelayProcess.StartInfo(command), CancellationToken.None, () => IfListening(casterPort))
        {
            RawSource = new HostPort("127.0.0.1", sourcePort),
        };
    }

    /// <summary>For maps so large that they load once the service listens.</summary>
    /// <returns>When all were applied, in seconds since the start.</returns>
    public static double WaitForMaps(this RelayProcess service) => service.WaitForLog("maps: loading has ended");

    public static int FreePort()
    {
        using TcpListener probe = new(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    // A simple relay would wait for the request of a connection that only tries the port.
    private static int? IfListening(int port) =>
        IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == port) ? port : null;
}
