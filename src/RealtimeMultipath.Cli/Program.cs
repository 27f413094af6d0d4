using System.CommandLine.Invocation;
using System.Runtime.InteropServices;
using RealtimeMultipath.Cli;
using RealtimeMultipath.Cli.Commands;

// SIGXFSZ would end the process. Ignored, a write past the limit on file size fails as one to a full disk does.
using PosixSignalRegistration? fileSize =
    OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create((PosixSignal)25, signal => signal.Cancel = true);

SerialLibrary.Register();

// Without response files, since a password may start with @.
ParseResult call = CommandTree.Create().Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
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
    Console.Error.WriteLine($"error: {e.Message}");
    Console.Error.WriteLine($"See 'rtmultipath {HelpWithExamples.CommandsOf(call)}--help'.");
    return 2;
}
catch (Exception e)
{
    Console.Error.WriteLine($"error: {Failure.WordsFor(e)}");
    return 1;
}
