using System.CommandLine;
using System.Net.Sockets;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Load;

/// <summary>Aims the stations and rovers of <c>rtmultipath bench</c> at a caster that is already running.</summary>
internal static class LoadCommand
{
    private static readonly Argument<string> Caster =
        new("HOST:PORT") { Description = "A caster of your own, with the mounts M0, M1, ..." };
    private static readonly Option<int> Stations = Of("--stations", "How many stations push.", 1);
    private static readonly Option<int> Rovers = Of("--rovers", "How many rovers read each.", 1);
    private static readonly Option<double> Rate = Of("--rate", "Epochs a second.", 1.0);
    private static readonly Option<double> Duration = Of("--duration", "Seconds that are timed, after two that are not.", 30.0);
    private static readonly Option<string> Prefix = Of("--prefix", "What the mounts' names start with.", "M");
    private static readonly Option<string> Password = Of("--source-password", "The stations' password.", "secret");
    private static readonly Option<string?> Login = new("--login") { Description = "The rovers' USER:PASSWORD." };
    private static readonly Option<string?> Sources = new("--sources") { Description = "HOST:PORT for the stations, if it is another." };
    private static readonly Option<string?> Capture =
        new("--capture") { Description = "RTCM 3 to send in a loop, instead of a simulated station." };

    public static int Main(string[] arguments)
    {
        RootCommand command = new("Loads an NTRIP caster, times each epoch, and checks each byte.")
        {
            Caster, Stations, Rovers, Rate, Duration, Prefix, Password, Login, Sources, Capture,
        };
        command.SetAction(call =>
        {
            try
            {
                return Run(call);
            }
            catch (Exception e) when (e is InputException or SocketException or IOException or FormatException)
            {
                Console.Error.WriteLine($"error: {e.Message}");
                return e is FormatException ? 2 : 1;
            }
        });
        return command.Parse(arguments).Invoke();
    }

    private static Option<T> Of<T>(string name, string description, T usual) =>
        new(name) { Description = description, DefaultValueFactory = _ => usual };

    private static HostPort Address(string text) =>
        HostPort.TryParse(text, HostPort.NtripPort, out HostPort address)
            ? address
            : throw new FormatException($"'{text}' is not HOST:PORT.");

    private static int Run(ParseResult call)
    {
        LoadPlan plan = new(Address(call.GetRequiredValue(Caster)), call.GetValue(Stations), call.GetValue(Rovers), call.GetValue(Rate),
            call.GetValue(Duration))
        {
            MountPrefix = call.GetRequiredValue(Prefix),
            SourcePassword = call.GetRequiredValue(Password),
            RoverLogin = call.GetValue(Login),
            SourceCaster = call.GetValue(Sources) is { } other ? Address(other) : null,
        };
        if (plan is not { Stations: > 0, RoversEach: > 0, EpochsPerSecond: > 0 and <= 1000, Seconds: > 0 and <= 86_400 })
        {
            throw new FormatException("Counts must be positive, the rate at most 1000, and the duration at most a day.");
        }

        Script script = call.GetValue(Capture) is { } path ? Script.Read(path) : Script.Simulated();
        using LoadRun run = new(plan, script);
        LoadResult result = run.Run();
        Console.WriteLine($"latency in µs: median {result.At(50)}, 90 % {result.At(90)}, 99 % {result.At(99)}, most {result.At(100)}");
        Console.WriteLine($"epochs: {result.Microseconds.TotalCount} timed, {result.ChangedShare:0.0 %} with changed phases");
        Console.WriteLine($"bytes: {result.ReceivedBytes} received, {result.LostBytes} lost, {result.WrongBytes} misplaced or damaged");
        return result.BadBytes == 0 ? 0 : 1;
    }
}
