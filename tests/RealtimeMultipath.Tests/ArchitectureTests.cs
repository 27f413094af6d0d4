using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Domain.Dependencies;
using ArchUnitNET.Loader;

namespace RealtimeMultipath.Tests;

/// <summary>Holds the compiled product to the rules and the tables of docs/architecture.md.</summary>
[Trait("Speed", "Slow")]
public sealed partial class ArchitectureTests
{
    private const string Prefix = "RealtimeMultipath.";

    private static readonly Dictionary<string, Declaration> Declarations = ReadDeclarations();

    private static readonly Architecture Product = new ArchLoader()
        .LoadAssemblies([.. Declarations.Values.Select(type => type.Project).Distinct()
            .Select(project => System.Reflection.Assembly.Load(project == "Cli" ? "rtmultipath" : Prefix + project))])
        .Build();

    private static readonly (Declaration From, Declaration To)[] Uses =
    [
        .. Product.Types.SelectMany(type => type.Dependencies, (type, use) => (From: Find(type), To: Find(use.Target)))
            .Where(use => use.From is not null && use.To is not null)
            .Select(use => (use.From!, use.To!))
            .Distinct(),
    ];

    [Fact]
    public void A_project_uses_only_what_its_row_allows()
    {
        Dictionary<string, string[]> allowed = Table("Project");
        bool May(string user, string used) => user == used || allowed[user].Any(next => May(next, used));
        Assert.Equal(allowed.Keys.Order(), Declarations.Values.Select(type => type.Project).Distinct().Order());
        AssertNone(Uses.Where(use => !May(use.From.Project, use.To.Project)));
    }

    [Fact]
    public void A_folder_of_the_service_uses_only_what_its_row_allows()
    {
        Dictionary<string, string[]> allowed = Table("Folder of Service");
        AssertNone(Uses.Where(use => use is ({ Project: "Service", Folders: [string user, ..] }, { Project: "Service" } used)
            && !allowed[user].Append(user).Contains(used.Folders.FirstOrDefault())));
    }

    [Fact]
    public void Correction_and_all_below_it_touch_no_socket_and_no_clock() => Assert.DoesNotContain(
        Product.Types.Where(type => Find(type)?.Project is "Correction" or "Rtcm" or "Rinex" or "Maps" or "Gnss")
            .SelectMany(type => type.Dependencies)
            .Select(use => $"{use.Origin.Name} uses {(use as MethodCallDependency)?.TargetMember.FullName ?? use.Target.FullName}"),
        SocketOrClock().IsMatch);

    [Fact]
    public void No_folders_form_a_cycle() => AssertNone(InCycles(type => type.Folders));

    /// <summary>Released signatures tie some namespaces together, so a type outside the namespace of its folder counts singly.</summary>
    [Fact]
    public void No_namespaces_form_a_cycle()
    {
        var usual = Declarations.Values.GroupBy(type => type.Folder)
            .ToDictionary(folder => folder.Key, folder => folder.CountBy(type => type.Namespace).MaxBy(count => count.Value).Key);
        string[] PathOf(Declaration type) => type.Namespace == usual[type.Folder] ? type.Namespace.Split('.')[2..] : [];
        AssertNone(InCycles(type => PathOf(type) is [_, ..] path ? path : [type.Name])
            .Where(use => PathOf(use.From).Length + PathOf(use.To).Length > 0));
    }

    // The compiler moves such bodies into types of its own, where a reader of assemblies can miss them.
    [Theory]
    [InlineData("RelayService", "AtomicFile")]
    [InlineData("UnattendedJobs", "StationSettings")]
    [InlineData("RecalibrateCommand", "QualityJob")]
    [InlineData("ReplayCommand", "ReplayService")]
    public void Uses_inside_lambdas_and_async_methods_are_seen(string user, string used) =>
        Assert.Contains((user, used), Uses.Select(use => (use.From.Name, use.To.Name)));

    private static void AssertNone(IEnumerable<(Declaration From, Declaration To)> uses)
    {
        string[] lines = [.. uses.Select(use => $"{use.From.Folder}/{use.From.Name} uses {use.To.Folder}/{use.To.Name}")];
        Assert.True(lines.Length == 0, string.Join('\n', lines));
    }

    /// <summary>Each part with all below it is a node, and so is what lies beside the parts; likewise inside each part.</summary>
    private static IEnumerable<(Declaration From, Declaration To)> InCycles(Func<Declaration, string[]> pathOf)
    {
        (string From, string To) EdgeOf((Declaration From, Declaration To) use)
        {
            string[] from = [use.From.Project, .. pathOf(use.From)], to = [use.To.Project, .. pathOf(use.To)];
            int depth = from.AsSpan().CommonPrefixLength(to) + 1;
            string NodeOf(string[] path) => string.Join('/', path.Append(".").Take(depth));
            return (NodeOf(from), NodeOf(to));
        }

        var edges = Uses.GroupBy(EdgeOf).Where(edge => edge.Key.From != edge.Key.To).ToList();
        ILookup<string, string> next = edges.ToLookup(edge => edge.Key.From, edge => edge.Key.To);
        bool Reaches(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && next[from].Any(step => Reaches(step, to, seen)));
        return edges.Where(edge => Reaches(edge.Key.To, edge.Key.From, [])).Select(edge => edge.First());
    }

    /// <summary>The names in a table's first column, each with those in its last.</summary>
    private static Dictionary<string, string[]> Table(string heading) => File.ReadLines(Outside.InRepository("docs/architecture.md"))
        .SkipWhile(line => !line.StartsWith($"| {heading} |", StringComparison.Ordinal))
        .Skip(2)
        .TakeWhile(line => line.StartsWith('|'))
        .Select(line => line.Split('|', StringSplitOptions.TrimEntries))
        .ToDictionary(cells => cells[1].Trim('`'), cells => cells[^2].Split([',', ' '], StringSplitOptions.RemoveEmptyEntries));

    private static Declaration? Find(IType type) => Declarations.GetValueOrDefault(type.FullName.Split('+', '/', '`')[0]);

    // An assembly does not know its folders.
    private static Dictionary<string, Declaration> ReadDeclarations()
    {
        Dictionary<string, Declaration> declarations = [];
        string root = Outside.InRepository("src");
        foreach (string path in Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories))
        {
            string[] folders = Path.GetRelativePath(root, path).Split(Path.DirectorySeparatorChar)[..^1];
            string text = folders is [_, "obj" or "bin", ..] ? "" : File.ReadAllText(path), space = Namespace().Match(text).Groups[1].Value;
            foreach (string name in TypeName().Matches(text).Select(match => match.Groups[1].Value))
            {
                declarations[$"{space}.{name}"] = new Declaration(folders[0][Prefix.Length..], folders[1..], space, name);
            }
        }

        return declarations;
    }

    [GeneratedRegex(@"^namespace (.+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(@"^(?:public|internal) [a-z ]*(?:record|class|struct|enum|interface) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex TypeName();

    [GeneratedRegex(@"System\.Net\.(?!WebUtility)|TimeProvider|Stopwatch|"
        + @"System\.(DateTime(Offset)?|Environment)::get_(Now|UtcNow|Today|TickCount)")]
    private static partial Regex SocketOrClock();

    private sealed record Declaration(string Project, string[] Folders, string Namespace, string Name)
    {
        public string Folder => string.Join('/', [Project, .. Folders]);
    }
}
