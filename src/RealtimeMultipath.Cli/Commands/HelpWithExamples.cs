using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>The usual help, and then calls to copy.</summary>
internal sealed class HelpWithExamples(HelpAction usual) : SynchronousCommandLineAction
{
    public static readonly string[] Examples =
    [
        "demo",
        "demo --web 127.0.0.1:8081 --duration 60",
        "init",
        "init --source tcp://localhost:5016 --neighbours ntrip://user:secret@caster.example",
        "init --from ntrip://user:secret@caster.example --mount DESS --mount MAGD",
        "serve rtmultipath.json",
        "serve --source ntrip://user:secret@receiver.example/ROOF --map maps/ROOF.map --mount ROOF",
        "serve --source tcp://localhost:5016 --mount ROOF --clean",
        "correct roof.rtcm3 -o corrected.rtcm3 --map maps/ROOF.map",
        "correct roof.rtcm3 -o clean.rtcm3 --clean",
        "correct archive/ -o corrected/ --maps maps/",
        "convert rover.ubx -o rover.obs --to rinex",
        "convert roof.rtcm3 -o radio.rtcm3 --to msm4 --every 5 --systems GPS,Galileo",
        "inspect ntrip://user:secret@receiver.example/ROOF --map maps/ROOF.map",
        "replay roof.rtcm3 --mount ROOF --listen 127.0.0.1:2102",
        "probe ntrip://receiver.example/ROOF ntrip://127.0.0.1/ROOF --duration 60",
        "bench",
        "bench --rounds 5 --plot latency.svg --samples latency.csv",
        "bench --stations 300 --rovers 10 --rate 10 --json",
        "bench --capture roof.rtcm3 --map maps/ROOF.map",
        "quality rinex/ -o quality",
        "detect rinex/ -o detection",
        "calibrate rinex/ -o maps",
        "recalibrate rtmultipath.json",
        "evaluate rinex/today/ --maps maps --baseline DESS,MAGD",
        "orbits brdc0360.14n brdc0370.14n",
        "simulate -o network --days 3",
        "map show maps/ROOF.map -o roof.svg",
        "map diff old/ROOF.map maps/ROOF.map",
        "map convert maps/ROOF.map -o ROOF.map.csv",
        "map import mhm_roof -o maps/ROOF.map",
        "map list rtmultipath.json",
        "map approve rtmultipath.json ROOF",
        "map pin rtmultipath.json ROOF 3",
        "map unpin rtmultipath.json ROOF",
        "map rollback rtmultipath.json ROOF",
        "map journal rtmultipath.json ROOF",
        "audit rtmultipath.json ROOF --from 2024-05-01 --to 2024-05-31 -o audit",
        "hash-password",
        @"windows-service C:\ProgramData\rtmultipath\rtmultipath.json",
    ];

    private static readonly string[] FirstSteps = ["demo", "calibrate rinex/ -o maps", "init", "serve rtmultipath.json"];

    public override bool ClearsParseErrors => true;

    /// <summary>The commands in a call, each with a space behind it.</summary>
    public static string CommandsOf(ParseResult call) =>
        string.Concat(call.Tokens.Where(token => token.Type == TokenType.Command).Select(token => $"{token.Value} "));

    public override int Invoke(ParseResult parseResult)
    {
        int code = usual.Invoke(parseResult);
        string command = CommandsOf(parseResult);
        IEnumerable<string> shown = command.Length == 0
            ? FirstSteps
            : Examples.Where(example => $"{example} ".StartsWith(command, StringComparison.Ordinal));
        parseResult.InvocationConfiguration.Output.WriteLine(
            $"Examples:{string.Concat(shown.Select(example => $"\n  rtmultipath {example}"))}");
        return code;
    }
}
