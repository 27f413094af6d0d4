using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Tools.FirstSetup;

namespace RealtimeMultipath.Tests.Service;

/// <summary>What <c>init --from</c> writes, and how it brings a file up to date. No address here is ever called.</summary>
public sealed class ConfigurationUpdateTests : IDisposable
{
    private static readonly SourceAddress Caster = new(new HostPort("caster.example", 2101), "", new Login("me", "p\"w"));

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_login_is_written_once_and_reaches_every_source()
    {
        string text = SettingsTemplate.Write(new TemplateOptions(), Caster, Table("A", "B", "C"));

        Assert.Equal(2, text.Split("p\\\"w").Length);
        Assert.Equal([Caster.Login, Caster.Login, Caster.Login], Read(text).Stations.Select(station => station.Source!.Login));
    }

    [Theory]
    [InlineData("ntrips://caster.example/A", "me")]
    [InlineData("ntrips://CASTER.example:443/A", "me")]
    [InlineData("ntrips://own:pw@caster.example/A", "own")]
    [InlineData("ntrip://caster.example:443/A", null)]
    [InlineData("ntrips://caster.example:444/A", null)]
    [InlineData("ntrips://other.example/A", null)]
    public void A_login_goes_only_to_its_own_scheme_host_and_port(string source, string? user)
    {
        ServiceSettings settings = Read($$"""
            { "SourceLogins": [{ "Server": "ntrips://caster.example", "User": "me", "Password": "pw" }],
              "Stations": [{ "Mount": "A", "Source": "{{source}}" }] }
            """);

        Assert.Equal(user, settings.Stations[0].Source!.Login?.Name);
        Assert.Equal(user is null, SettingsReview.Warnings(settings).Any(warning => warning.StartsWith("SourceLogins: no stream")));
    }

    [Theory]
    [InlineData("", "OBS BLANK OLD", "EPH, DGPS, NONE")]
    [InlineData("*", "OBS BLANK OLD", "EPH, DGPS, NONE")]
    [InlineData("EPH", "EPH", null)]
    public void Streams_without_observations_are_left_out_and_named_unless_asked_for(string pattern, string taken, string? skipped)
    {
        string[] records =
        [
            "OBS;;RTCM 3.2;1005(10),1077(1);2", "EPH;;RTCM 3.2;1019,1020,1042;2", "DGPS;;RTCM 2.3;1(1),3(10);0", "BLANK;;RTCM 3;;2",
            "NONE;;RTCM 3;;0", "OLD;;RTCM 2.3;3,20,21;2",
        ];
        ListedMount[] all = Array.ConvertAll(records, record => ListedMount.Of($"STR;{record}".Split(';')));
        string[] patterns = pattern.Length > 0 ? [pattern] : [];

        ListedMount[] chosen = RelayChoice.Choose(Caster, all, patterns);

        Assert.Equal(taken, string.Join(' ', chosen.Select(stream => stream.Mount)));
        Assert.Equal(skipped, RelayChoice.Skipped(all, patterns, chosen)?.Split(": ")[1].Split('.')[0]);
    }

    [Fact]
    public void An_update_adds_the_new_stations_and_leaves_every_other_character()
    {
        const string Before = """
            // Our network, für alle.
            {
              "stations": [
                { "Mount": "ROOF", "Source": "ntrip://caster.example/A" }, // renamed, [on purpose]
                // { "Mount": "B", "Source": "ntrip://caster.example:2101/B" }, until it is repaired
                { "Mount": "D", "Source": "tcp://receiver.example:5015", "RawMount": "C_CLEAN" },
                { "Mount": "GONE", "Source": "ntrip://caster.example/GONE" } /* no comma, */ // here,
              ] // the end
            }
            """;
        const string After = """
            // Our network, für alle.
            {
              "stations": [
                { "Mount": "ROOF", "Source": "ntrip://caster.example/A" }, // renamed, [on purpose]
                // { "Mount": "B", "Source": "ntrip://caster.example:2101/B" }, until it is repaired
                { "Mount": "D", "Source": "tcp://receiver.example:5015", "RawMount": "C_CLEAN" },
                { "Mount": "GONE", "Source": "ntrip://caster.example/GONE" }, /* no comma, */ // here,
                { "Mount": "C", "Source": "ntrip://caster.example:2101/C", "CleanMount": "C_CLEAN_2" }, // RTCM 3
              ], // the end
              "SourceLogins": [{ "Server": "ntrip://caster.example:2101", "User": "me", "Password": "p\"w" }],
            }
            """;

        foreach (string lineEnd in new[] { "\n", "\r\n" })
        {
            (string text, IReadOnlyList<string> remarks) = Update(Before.ReplaceLineEndings(lineEnd), Caster, Table("A", "B", "C", "D"));

            Assert.Equal(After.ReplaceLineEndings(lineEnd), text);
            Assert.Equal(["C", "B", "D", "GONE"], remarks.Take(4).Select(remark => remark.Split(": ")[1].TrimEnd('.')));
            Assert.Equal(text, Update(text, Caster, Table("A", "B", "C", "D")).Text);
        }
    }

    [Fact]
    public void An_update_changes_the_password_in_its_one_place_and_adds_trial_mounts()
    {
        string before = SettingsTemplate.Write(new TemplateOptions(), Caster, Table("A"));
        SourceAddress renewed = Caster with { Login = new Login("me", "new") };

        (string text, _) = Update(before, renewed, Table("A", "B"), new TemplateOptions { Maps = "maps", TrialMaps = "trial" });

        ServiceSettings settings = Read(text);
        Assert.Equal(
            [("A_NEXT", "new"), ("B_NEXT", "new")], settings.Stations.Select(one => (one.Trial!.Mount, one.Source!.Login!.Password)));
        Assert.Equal((_scratch["maps"], _scratch["trial"]), (settings.MapsFolder, settings.TrialMapsFolder));
        Assert.Empty(Comments(before).Except(Comments(text)));
    }

    [Fact]
    public void A_file_of_one_line_can_be_updated_too()
    {
        const string Before = """{"SourceLogins":[],"Stations":[{"Mount":"X","SourcePassword":"pw"}]}""";

        ServiceSettings settings = Read(Update(Before, Caster, Table("A")).Text);

        Assert.Equal(["X", "A"], settings.Stations.Select(station => station.Mount));
        Assert.Equal(Caster.Login, settings.Stations[1].Source!.Login);
    }

    private static IEnumerable<string> Comments(string text) => text.Split('\n').Where(line => line.TrimStart().StartsWith("//"));

    private static ListedMount[] Table(params string[] mounts) =>
        Array.ConvertAll(mounts, mount => ListedMount.Of(["STR", mount, "", "RTCM 3", "1077(1)", "2"]));

    private ServiceSettings Read(string text) => SettingsFile.Read(_scratch.Write("c.json", text));

    private (string Text, IReadOnlyList<string> Remarks) Update(
        string text, SourceAddress caster, ListedMount[] table, TemplateOptions? options = null) =>
        new ConfigurationUpdate(text, Read(text), caster).Apply(table, table, options ?? new TemplateOptions());
}
