using RealtimeMultipath.Ntrip.Access;
using Spectre.Console;

namespace RealtimeMultipath.Cli.Commands;

internal static class HashPasswordCommand
{
    // Never an argument, which other users and the shell's history would see.
    public static Command Create()
    {
        Command command = new("hash-password", "Read a password from the keyboard or standard input, and print its PasswordHash.");
        command.SetAction(_ =>
        {
            string password = Console.IsInputRedirected ? ReadPiped() : Ask("Password:");
            if (!Console.IsInputRedirected && Ask("Again:") != password)
            {
                throw new InputException("the two passwords differ. Try again.");
            }

            Console.Out.WriteLine(Secret.Hash(password));
        });
        return command;
    }

    private static string Ask(string prompt) => AnsiConsole
        .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes })
        .Prompt(new TextPrompt<string>(prompt).Secret(mask: null));

    private static string ReadPiped()
    {
        using MemoryStream input = new();
        Console.OpenStandardInput().CopyTo(input);
        return
            TextFile.Decode(input.ToArray()).TrimEnd('\r', '\n') is { Length: > 0 } password
            && !password.Contains('\n', StringComparison.Ordinal)
            ? password
            : throw new InputException("standard input must hold one password, on one line.");
    }
}
