using System.Globalization;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Unattended.Audit;

namespace RealtimeMultipath.Cli.Commands;

internal static class AuditCommand
{
    public static Command Create()
    {
        Argument<string> source = Flags.PathArgument("CONFIG.json", "The service's configuration file, or else its data directory.");
        Argument<string> mount = new("MOUNT") { Description = "The station." };
        Option<DateOnly?> first = DayOption("--from", "The first day, in UTC; by default, where the journal begins.");
        Option<DateOnly?> last = DayOption("--to", "The last day; by default, where the journal ends.");
        Option<string?> folder = Flags.Output("DIR", "The folder for audit.html and audit.json.");
        Command command = new("audit", "Report which map corrected a station when, who chose it, and what it did.")
        {
            source, mount, first, last, folder,
        };
        command.SetAction(call =>
        {
            if (call.GetValue(first) > call.GetValue(last))
            {
                throw new UsageException("The day of --from lies after that of --to.");
            }

            AuditReport report = Auditor.Audit(
                DataDirectoryOf(call.GetRequiredValue(source)),
                call.GetRequiredValue(mount),
                call.GetValue(first),
                call.GetValue(last),
                TimeProvider.System.GetUtcNow());
            string page = Write(report, call.GetValue(folder)!);
            Print(report, page);
        });
        return command;
    }

    private static Option<DateOnly?> DayOption(string name, string description) =>
        Flags.Parsed<DateOnly?>(name, "DATE", description, ParseDay);

    private static DateOnly? ParseDay(string text) =>
        DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, default, out DateOnly day)
            ? day
            : throw new FormatException($"'{text}' is no date. Write it like 2024-05-06.");

    private static string DataDirectoryOf(string source) =>
        Path.GetFullPath(Directory.Exists(source) ? source : SettingsFile.Read(source).DataDirectory!);

    /// <returns>The page's path.</returns>
    private static string Write(AuditReport report, string folder)
    {
        string page = Path.Combine(folder, "audit.html");
        InputException.Guard(folder, () => Directory.CreateDirectory(folder));
        AtomicFile.WriteText(page, text => text.Write(AuditPage.Of(report)));
        AtomicFile.WriteText(Path.Combine(folder, "audit.json"), text => text.Write(AuditJson.Of(report)));
        return page;
    }

    private static void Print(AuditReport report, string page)
    {
        Console.Out.WriteLine(AuditWords.Verdict(report));
        Console.Out.WriteLine(AuditWords.Amount(report));
        Console.Out.WriteLine(AuditWords.Effect(report));
        foreach (string unknown in report.Unknowns)
        {
            Console.Out.WriteLine($"- {unknown}");
        }

        Console.Out.WriteLine($"The report is {page}");
    }
}
