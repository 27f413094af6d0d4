using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using RealtimeMultipath.Cli;
using RealtimeMultipath.Cli.Commands;
using RealtimeMultipath.Gnss;

RootCommand root = new("Removes mapped carrier-phase multipath from GNSS reference station streams.")
{
    DemoCommand.Create(),
    ServeCommand.Create(),
    CorrectCommand.Create(),
    InspectCommand.Create(),
    ReplayCommand.Create(),
    ProbeCommand.Create(),
    CalibrateCommand.CreateDetect(),
    CalibrateCommand.Create(),
    RecalibrateCommand.Create(),
    EvaluateCommand.Create(),
    OrbitsCommand.Create(),
    SimulateCommand.Create(),
    MapCommand.Create(),
    HashPasswordCommand.Create(),
};

// Without response files, since a password may start with @.
ParseResult call = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
try
{
    if (call.Action is ParseErrorAction)
    {
        throw new UsageException(string.Join(Environment.NewLine, call.Errors.Select(error => error.Message)));
    }

    return await call.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (UsageException e)
{
    string command = string.Concat(call.Tokens.Where(token => token.Type == TokenType.Command).Select(token => $"{token.Value} "));
    Console.Error.WriteLine($"error: {e.Message}");
    Console.Error.WriteLine($"See 'rtmultipath {command}--help'.");
    return 2;
}
catch (Exception e)
{
    bool expected = e is InputException or IOException or UnauthorizedAccessException;
    Console.Error.WriteLine(
        expected ? $"error: {e.Message}" : $"error: an internal fault, which we ask you to report: {e.GetType().Name}: {e.Message}");
    return 1;
}
