using System.CommandLine;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using RealtimeMultipath.Cli.Commands;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The manual against the code.</summary>
public sealed class ManualTests : IDisposable
{
    private static readonly string[] Pages =
        [Outside.InRepository("README.md"), .. Directory.GetFiles(Outside.InRepository("docs"), "*.md")];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading_and_the_readme_to_every_page()
    {
        Assert.All(Pages.Append(Outside.InRepository("CONTRIBUTING.md")).SelectMany(Links), link =>
        {
            Assert.True(Path.Exists(link.Path));
            Assert.True(link.Anchor.Length == 0 || Find(File.ReadAllText(link.Path), "(?m)^#+ (.+)")
                .Any(heading => Regex.Replace(heading.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-') == link.Anchor));
        });
        Assert.Empty(Pages.Skip(1).Select(Path.GetFullPath).Except(Links(Pages[0]).Select(link => link.Path)));
    }

    [Fact]
    public void It_lists_the_commands_and_their_help_explains_every_flag()
    {
        (string Name, Command Command)[] commands = Commands();
        IEnumerable<string> cells = Find(Page("commands").Split("|Command ")[1], @"(?m)^\|([^|]+)");
        Assert.Equal(commands.Select(one => one.Name).Order(), cells.SelectMany(cell => Find(cell, "`(.+?)`")).Order());
        Assert.All(
            commands.SelectMany(one => one.Command.Options.Concat<Symbol>(one.Command.Arguments)),
            symbol => Assert.False(symbol.Hidden || string.IsNullOrEmpty(symbol.Description), symbol.Name));
    }

    [Fact]
    public void Every_flag_that_it_names_exists()
    {
        // The performance page is about the trials' and the load generator's flags too.
        string manual = string.Concat(Pages.Where(page => Path.GetFileName(page) != "performance.md").Select(File.ReadAllText));
        (string Name, Command Command)[] commands = Commands();
        Assert.All(commands, one => Assert.Empty(
            Find(manual, $"(?:`|rtmultipath ){one.Name}( [^`\n]*)").SelectMany(call => Find(call, " (--?[a-z][a-z0-9-]*)"))
                .Except(Flags(one.Command))));
        Assert.Empty(Find(manual, "`(--[a-z][a-z0-9-]*)").Except(commands.SelectMany(one => Flags(one.Command))));
    }

    [Fact]
    public void The_configuration_page_has_the_keys_that_are_read_and_no_others()
    {
        JsonObject file = JsonNode.Parse(
            """{ "Stations": [{ "Mount": "A", "SourcePassword": "p" }], "Web": { "Listen": "127.0.0.1:1" } }""")!.AsObject();
        string[] keys = [.. KeysBelow(file).Distinct().Order()];
        Assert.Equal(
            keys, Find(Page("configuration"), @"[`""]([A-Z][a-z][\w.]*)[`""]").SelectMany(key => key.Split('.')).Distinct().Order());

        // The API's answers have bands for keys, such as "L1", and no setting begins with a letter and a digit.
        Assert.Empty(Pages.SelectMany(page => Find(File.ReadAllText(page), @"""([A-Z][A-Za-z]\w*)"":")).Except(keys));
    }

    [Fact]
    public void It_names_every_reason_for_not_correcting() => Assert.All(
        Enum.GetValues<Outcome>().Except([Outcome.Corrected]), reason => Assert.Contains($"`{reason.Key()}`", Page("correction")));

    private static string Page(string name) => File.ReadAllText(Outside.InRepository($"docs/{name}.md"));

    private static IEnumerable<string> Find(string text, string pattern) =>
        Regex.Matches(text, pattern).Select(match => match.Groups[1].Value);

    private static IEnumerable<(string Path, string Anchor)> Links(string page) =>
        Find(File.ReadAllText(page), @"\]\((?!https?:)([^)]+)\)").Select(link => link.Split('#')).Select(parts =>
            (Path.GetFullPath(parts[0].Length == 0 ? page : parts[0], Path.GetDirectoryName(page)!), parts.ElementAtOrDefault(1) ?? ""));

    private static (string Name, Command Command)[] Commands() =>
    [
        .. CommandTree.Create().Subcommands.SelectMany(command =>
            command.Subcommands.Select(inner => ($"{command.Name} {inner.Name}", inner)).DefaultIfEmpty((command.Name, command))),
    ];

    private static IEnumerable<string> Flags(Command command) =>
        command.Options.SelectMany(option => option.Aliases.Append(option.Name)).Append("--help");

    // The refusal of an unknown key lists the known ones. Each of those is then tried as a section, and as a list of sections.
    private List<string> KeysBelow(JsonObject section)
    {
        section["?"] = 1;
        string path = _scratch.Write("c.json", section.Root.ToJsonString());
        section.Remove("?");
        string refusal = Record.Exception(() => SettingsFile.Read(path)) is InputException e ? e.Message : "";
        List<string> keys = [.. Find(refusal, @"\?.*The keys here are (.+)\.").SelectMany(list => list.Split(", "))];
        foreach (string key in keys.ToArray())
        {
            JsonNode? given = section[key];
            foreach (JsonNode trial in given is JsonObject or JsonArray ? [given] : (JsonNode[])[new JsonObject(), JsonNode.Parse("[{}]")!])
            {
                section[key] = trial;
                keys.AddRange(KeysBelow((trial is JsonArray list ? list[0]! : trial).AsObject()));
            }

            section[key] = given;
            if (given is null)
            {
                section.Remove(key);
            }
        }

        return keys;
    }
}
