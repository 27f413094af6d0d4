using System.Globalization;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>The flags that several commands share.</summary>
internal static class Flags
{
    public static readonly Option<string[]> Nav = new("--nav")
    {
        HelpName = "FILE",
        Description = "Orbits: a RINEX navigation file, a UBX or SBF log, or a folder of them. May be repeated.",
    };

    public static readonly Option<HostPort?> Listen = Parsed<HostPort?>(
        "--listen",
        "HOST:PORT",
        $"Where rovers connect. The default is {HostPort.DefaultListener}.",
        text => SettingValues.ParseListener(text));

    public static readonly Option<HostPort?> Web = Parsed<HostPort?>(
        "--web", "HOST:PORT", "Where the web page is served, such as 127.0.0.1:8080.", text => SettingValues.ParseWebListener(text));

    public static readonly Option<bool> Json = new("--json") { Description = "Print JSON." };

    public static readonly Option<Ecef?> Position = Parsed<Ecef?>(
        "--position",
        "X,Y,Z",
        "The antenna's ECEF position in metres, where the input states none.",
        text => SettingValues.ParsePosition(text));

    public static readonly Option<StartDate?> Date = Parsed<StartDate?>(
        "--date",
        "YYYY-MM-DD[THH:MM]",
        "When a recording starts. RTCM 2 needs the hour.",
        text => SettingValues.ParseDate(text));

    private static readonly Option<bool> Type20 = new("--type20")
    {
        Description = "Also correct RTCM 2 type 20, whose sign no real stream has confirmed.",
    };

    /// <summary>What <see cref="CorrectorOptionsOf"/> reads.</summary>
    public static IEnumerable<Option> OfCorrector => [Position, Date, Type20];

    public static CorrectorOptions CorrectorOptionsOf(ParseResult call) => new()
    {
        Assumed = new StationInfo(call.GetValue(Position)),
        Date = call.GetValue(Date),
        CorrectType20 = call.GetValue(Type20),
    };

    public static Option<string?> Mount(string description) => Parsed<string?>("--mount", "NAME", description, SettingValues.ParseMount);

    public static Option<string?> PathOption(string name, string helpName, string description) =>
        Parsed<string?>(name, helpName, description, text => text.Length > 0 ? text : throw new FormatException("the path is empty."));

    public static Option<string?> Output(string helpName, string description, bool required = true)
    {
        Option<string?> option = PathOption("--output", helpName, description);
        option.Aliases.Add("-o");
        option.Required = required;
        return option;
    }

    public static Argument<string> PathArgument(string name, string description) =>
        OfPaths(new Argument<string>(name) { Description = description });

    public static Argument<string> Configuration() => PathArgument("CONFIG.json", "The service's configuration file.");

    public static Argument<T> OfPaths<T>(Argument<T> argument)
    {
        argument.Validators.Add(result =>
        {
            // A mistyped flag would otherwise pass for a file name.
            if (result.Tokens.FirstOrDefault(token => token.Value is "" or ['-', _, ..]) is { } token)
            {
                result.AddError($"'{token.Value}' is neither a known option nor a path.");
            }
        });
        return argument;
    }

    public static Option<double?> Positive(string name, string helpName, string description) =>
        Number(name, helpName, description, 0.001, 1e6);

    public static Option<double?> Number(string name, string helpName, string description, double low, double high) =>
        Parsed<double?>(name, helpName, description, text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value >= low && value <= high
                ? value
                : throw new FormatException($"'{text}' must be a number from {low} to {high}."));

    public static Option<int?> Whole(string name, string description, int low, int high) => Parsed<int?>(name, "N", description, text =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= low && value <= high
            ? value
            : throw new FormatException($"'{text}' must be a whole number from {low} to {high}."));

    public static Option<T> Parsed<T>(string name, string helpName, string description, Func<string, T> parse) => new(name)
    {
        HelpName = helpName,
        Description = description,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            try
            {
                return parse(result.Tokens[0].Value);
            }
            catch (FormatException e)
            {
                result.AddError($"{name}: {e.Message}");
                return default;
            }
        },
    };

    public static Command With(this Command command, IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            command.Options.Add(option);
        }

        return command;
    }
}
