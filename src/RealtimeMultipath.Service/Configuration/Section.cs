using System.Globalization;
using Microsoft.Extensions.Configuration;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Reads one part of the configuration strictly. Every complaint names the file and the key.</summary>
internal sealed class Section(IConfiguration configuration, string file)
{
    private string Path => (configuration as IConfigurationSection)?.Path ?? "";

    private string? RawValue => (configuration as IConfigurationSection)?.Value;

    public bool Exists => !string.IsNullOrEmpty(RawValue) || configuration.GetChildren().Any();

    public Section this[string key] => new(configuration.GetSection(key), file);

    /// <summary>Makes sure that this is an object with no other keys than <paramref name="known"/>.</summary>
    public Section WithKeys(params string[] known)
    {
        if (!string.IsNullOrEmpty(RawValue))
        {
            throw Problem($"must be an object with the keys {string.Join(", ", known)}.");
        }

        return
            configuration.GetChildren().FirstOrDefault(child => !known.Contains(child.Key, StringComparer.OrdinalIgnoreCase)) is { } unknown
            ? throw this[unknown.Key].Problem($"unknown key. The keys here are {string.Join(", ", known)}.")
            : this;
    }

    /// <summary>The elements of an array. A single value counts as an array of one.</summary>
    public Section[] Items()
    {
        if (!string.IsNullOrEmpty(RawValue))
        {
            return [this];
        }

        return configuration.GetChildren().All(child => child.Key.All(char.IsAsciiDigit))
            ? [.. configuration.GetChildren().Select(child => this[child.Key])]
            : throw Problem("must be an array: put it in [ ].");
    }

    public string? Text() =>
        configuration.GetChildren().Any() ? throw Problem("must be a single value.") : string.IsNullOrEmpty(RawValue) ? null : RawValue;

    public string RequiredText() => Text() ?? throw Problem("is missing.");

    public bool? Flag() =>
        Text() is not { } text ? null
        : bool.TryParse(text, out bool flag) ? flag
        : throw Problem($"'{text}' must be true or false.");

    public double? Number(double lowest, double highest) =>
        Text() is not { } text ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && number >= lowest
        && number <= highest
            ? number
        : throw Problem(FormattableString.Invariant($"'{text}' must be a number from {lowest} to {highest}."));

    /// <summary>Converts the text, with <see cref="FormatException"/> saying what is wrong.</summary>
    public T Parse<T>(Func<string, T> parse)
    {
        try
        {
            return parse(RequiredText());
        }
        catch (FormatException e)
        {
            throw Problem(e.Message);
        }
    }

    public InputException Problem(string problem)
    {
        // "Stations:0:Map" reads better as "Stations[0].Map".
        string key = string.Concat(
                Path.Split(':').Select(part => part.Length > 0 && part.All(char.IsAsciiDigit) ? $"[{part}]" : $".{part}"))
            .TrimStart('.');
        string variable = SettingsFile.EnvironmentPrefix + Path.Replace(":", "__", StringComparison.Ordinal);
        bool overridden = Environment.GetEnvironmentVariables().Keys.Cast<string>().Contains(variable, StringComparer.OrdinalIgnoreCase);
        return new InputException($"{(overridden ? $"environment variable {variable}" : file)}: {key}: {problem}");
    }
}
