using System.Globalization;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>
/// Reads one part of the configuration strictly. Every error names the file and the key. It is a tree of its own,
/// because IConfiguration searches all keys for each section's children, which takes seconds for a thousand stations.
/// </summary>
internal sealed class Section
{
    private const int MaxValueChars = 16_384;

    private readonly Dictionary<string, Section> _children = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _file;
    private readonly string _path;
    private string? _value;

    private Section(string file, string path)
    {
        _file = file;
        _path = path;
    }

    public bool Exists => !string.IsNullOrEmpty(_value) || _children.Count > 0;

    /// <summary>Also true for "" and for [].</summary>
    public bool IsGiven => _value is not null || _children.Count > 0;

    public Section this[string key] => _children.GetValueOrDefault(key) ?? new Section(_file, _path.Length == 0 ? key : $"{_path}:{key}");

    /// <param name="pairs">Keys such as "Stations:0:Map". A later one overrides an earlier.</param>
    public static Section Of(IEnumerable<KeyValuePair<string, string?>> pairs, string file)
    {
        Section root = new(file, "");
        foreach ((string path, string? value) in pairs)
        {
            Section section = root;
            foreach (string key in path.Split(':'))
            {
                section = section.GetOrAddChild(key);
            }

            section._value = value;
        }

        return root;
    }

    /// <summary>One value replaces a whole list, and an element amends a single value as if it were a list of one.</summary>
    public Section OverriddenBy(IEnumerable<KeyValuePair<string, string?>> pairs)
    {
        foreach ((string path, string? value) in pairs)
        {
            Section section = this;
            foreach (string key in path.Split(':'))
            {
                if (key.All(char.IsAsciiDigit) && !string.IsNullOrEmpty(section._value))
                {
                    section.GetOrAddChild("0")._value = section._value;
                }

                section._value = null;
                section = section.GetOrAddChild(key);
            }

            section._children.Clear();
            section._value = value;
        }

        return this;
    }

    /// <summary>Also true for a key whose value is { }, but not for null, which turns a section off.</summary>
    public bool Has(string key) => _children.GetValueOrDefault(key) is { _value: not "" };

    /// <summary>Makes sure that this is an object with no other keys than <paramref name="known"/>.</summary>
    public Section WithKeys(params string[] known)
    {
        if (!string.IsNullOrEmpty(_value))
        {
            throw Problem($"must be an object with the keys {string.Join(", ", known)}.");
        }

        return _children.Keys.FirstOrDefault(key => !known.Contains(key, StringComparer.OrdinalIgnoreCase)) is { } unknown
            ? throw this[unknown].Problem($"unknown key. The keys here are {string.Join(", ", known)}.")
            : this;
    }

    /// <summary>The elements of an array. A single value counts as an array of one.</summary>
    public Section[] Items()
    {
        if (!string.IsNullOrEmpty(_value))
        {
            return [this];
        }

        if (!_children.Keys.All(key => key.All(char.IsAsciiDigit)))
        {
            throw Problem("must be an array: put it in [ ].");
        }

        // Shorter keys come first, so that "10" follows "9".
        return
        [
            .. _children.OrderBy(child => child.Key.Length)
                .ThenBy(child => child.Key, StringComparer.Ordinal)
                .Select(child => child.Value),
        ];
    }

    /// <returns>Null if the value is missing or empty.</returns>
    public string? Text()
    {
        if (_children.Count > 0)
        {
            throw Problem("must be a single value.");
        }

        if (_value?.Length > MaxValueChars)
        {
            throw Problem($"is longer than the limit of {MaxValueChars} characters for a value.");
        }

        return string.IsNullOrEmpty(_value) ? null : _value;
    }

    public string RequiredText() => Text() ?? throw Problem("is missing.");

    public bool? Flag()
    {
        if (Text() is not { } text)
        {
            return null;
        }

        return bool.TryParse(text, out bool flag) ? flag : throw Problem($"'{text}' must be true or false.");
    }

    public double? Number(double lowest, double highest)
    {
        if (Text() is not { } text)
        {
            return null;
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        if (isNumber && number >= lowest && number <= highest)
        {
            return number;
        }

        throw Problem(FormattableString.Invariant($"'{text}' must be a number from {lowest} to {highest}."));
    }

    public int? Count(int lowest, int highest)
    {
        if (Number(lowest, highest) is not { } number)
        {
            return null;
        }

        return double.IsInteger(number) ? (int)number : throw Problem("must be a whole number.");
    }

    public TimeSpan? Seconds(double lowest, double highest) =>
        Number(lowest, highest) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    /// <summary>A path, which is relative to the configuration file.</summary>
    public string? FullPath()
    {
        if (Text() is not { } text)
        {
            return null;
        }

        if (text.Contains('\0', StringComparison.Ordinal) || text.Trim().Length == 0)
        {
            throw Problem("is not a path.");
        }

        if (text.Trim(' ').Any(char.IsControl))
        {
            throw Problem($"holds a line break or a tab. {JsonSettings.BackslashHint}");
        }

        return Path.Combine(Path.GetDirectoryName(Path.GetFullPath(_file))!, text.Trim());
    }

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

    public T[] ParseAll<T>(Func<string, T> parse) => Array.ConvertAll(Items(), item => item.Parse(parse));

    public InputException Problem(string problem)
    {
        // "Stations:0:Map" reads better as "Stations[0].Map".
        string key = string.Concat(
                _path.Split(':').Select(part => part.Length > 0 && part.All(char.IsAsciiDigit) ? $"[{part}]" : $".{part}"))
            .TrimStart('.');
        string variable = EnvironmentSettings.Prefix + _path.Replace(":", "__", StringComparison.Ordinal);
        bool overridden = Environment.GetEnvironmentVariables().Keys.Cast<string>().Contains(variable, StringComparer.OrdinalIgnoreCase);
        return new InputException($"{(overridden ? $"environment variable {variable}" : _file)}: {key}: {problem}");
    }

    private Section GetOrAddChild(string key)
    {
        Section child = this[key];
        _children[key] = child;
        return child;
    }
}
