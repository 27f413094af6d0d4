using System.Text.Json;
using System.Text.RegularExpressions;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>Brings a configuration's text up to date with a caster's sourcetable. It adds, and never removes.</summary>
/// <param name="text">The file as it is.</param>
/// <param name="settings">What was read from it.</param>
/// <param name="caster">With the login that is to be used from now on, or with none to leave that as it is.</param>
internal sealed class ConfigurationUpdate(string text, ServiceSettings settings, SourceAddress caster)
{
    private readonly JsonEditor _editor = new(text);
    private readonly MountNames _names = new([.. settings.MountNames, .. settings.Stations.SelectMany(station => station.AllNames)]);
    private readonly List<string> _newKeys = [];
    private readonly List<string> _remarks = [];

    /// <param name="listed">All that the caster lists.</param>
    /// <param name="chosen">Those of them that are to be stations.</param>
    /// <returns>The new text, and sentences on what has and has not been changed.</returns>
    /// <exception cref="InputException">The file has no list of stations to add to.</exception>
    public (string Text, IReadOnlyList<string> Remarks) Apply(
        IReadOnlyList<ListedMount> listed, ListedMount[] chosen, TemplateOptions options)
    {
        if (_editor.Root["Stations"] is not { Kind: JsonTokenType.StartArray } stations)
        {
            throw new InputException($"{settings.Origin?.Path}: it has no list of Stations to add to.");
        }

        AddStations(stations, chosen, hasTrials: (options.TrialMaps ?? settings.TrialMapsFolder) is not null);
        if (options.TrialMaps is not null)
        {
            AddTrialMounts(stations, chosen);
        }

        NameVanished(listed);
        SetLogin();
        SetFolder("Maps", options.Maps);
        SetFolder("TrialMaps", options.TrialMaps);
        _editor.Append(_editor.Root, _newKeys, indent: 2);
        return (_editor.ToString(), _remarks);
    }

    private bool IsOnCaster(SourceAddress? address) =>
        address is { Mount: not null } && SourceLogin.ServerOf(address) == SourceLogin.ServerOf(caster);

    private void AddStations(JsonPlace stations, ListedMount[] chosen, bool hasTrials)
    {
        HashSet<string?> pulled =
        [
            .. settings.Stations.SelectMany(station => station.Fallbacks.Append(station.Source))
                .Concat(settings.OrbitStreams)
                .Where(IsOnCaster)
                .Select(address => address!.Mount),
        ];
        ListedMount[] missing = Array.FindAll(chosen, stream => !pulled.Contains(stream.Mount));
        ListedMount[] commentedOut = Array.FindAll(missing, IsInComment);

        // It is most likely the same station, taken from its receiver or from this caster under another address.
        ListedMount[] sameName = [.. missing.Except(commentedOut).Where(stream => settings.Stations.Any(one => one.Mount == stream.Mount))];
        ListedMount[] added = [.. missing.Except(commentedOut).Except(sameName)];

        _editor.Append(stations, SettingsTemplate.StationLines(caster, added, _names, hasTrials), indent: 4);
        Remark("Added", added.Select(stream => stream.Mount));
        Remark("Not added, since a comment has their address", commentedOut.Select(stream => stream.Mount));
        Remark("Not added, since a station of that name has another source", sameName.Select(stream => stream.Mount));
    }

    // No station pulls it, so an address in the text is that of one which the user has commented out.
    private bool IsInComment(ListedMount stream) =>
        Regex.IsMatch(text, $"(?i:{Regex.Escape(caster.Server.Host)})\\]?(:{caster.Server.Port})?/{Regex.Escape(stream.Mount)}/?\"");

    private void AddTrialMounts(JsonPlace stations, ListedMount[] chosen)
    {
        List<string> given = [];
        foreach ((JsonPlace place, StationSettings station) in stations.Children.Zip(settings.Stations))
        {
            bool isChosen = IsOnCaster(station.Source) && Array.Exists(chosen, stream => stream.Mount == station.Source!.Mount);
            if (isChosen && station.IsServed && place["TrialMount"] is null && place["Mount"] is { } mount)
            {
                _editor.InsertAfter(mount, $", {SettingsTemplate.TrialEntry(station.Mount, _names)}");
                given.Add(station.Mount);
            }
        }

        Remark("Given a TrialMount", given);
    }

    // Many casters list a mount only while it is up, so one that is missing may well come back.
    private void NameVanished(IReadOnlyList<ListedMount> listed) => Remark(
        "Kept, though the caster does not list them now",
        settings.Stations.Where(station => IsOnCaster(station.Source) && listed.All(stream => stream.Mount != station.Source!.Mount))
            .Select(station => station.Mount));

    private void SetLogin()
    {
        if (caster.Login is not { } login)
        {
            return;
        }

        string server = SourceLogin.ServerOf(caster);
        JsonPlace? list = _editor.Root["SourceLogins"];
        JsonPlace? entry =
            list?.Children.FirstOrDefault(one => one["Server"]?.Text is { } named && SourceLogin.ParseServer(named) == server);
        IEnumerable<JsonPlace> stations = _editor.Root["Stations"]!.Children;
        Remark(
            "Still with a login of their own in Source, which counts before SourceLogins",
            stations.Zip(settings.Stations)
                .Where(one => IsOnCaster(one.Second.Source) && one.First["Source"]?.Text?.Contains('@') == true)
                .Select(one => one.Second.Mount));
        if (settings.SourceLogins.Contains(new SourceLogin(server, login)))
        {
            return;
        }

        _remarks.Add($"The login for {server} is set in SourceLogins.");
        string written = SettingsTemplate.LoginEntry(caster);
        if (entry?["User"] is { } user)
        {
            _editor.Replace(user, SettingsTemplate.Quoted(login.Name));
            SetPassword(entry, user, SettingsTemplate.Quoted(login.Password));
        }
        else if (list is { Kind: JsonTokenType.StartArray })
        {
            _editor.Append(list, [$"{written},"], indent: 4);
        }
        else
        {
            SetKey("SourceLogins", $"[{written}]");
        }
    }

    private void SetPassword(JsonPlace entry, JsonPlace user, string password)
    {
        if (entry["Password"] is { } old)
        {
            _editor.Replace(old, password);
        }
        else
        {
            _editor.InsertAfter(user, $", \"Password\": {password}");
        }
    }

    private void SetFolder(string key, string? folder)
    {
        if (folder is not null && _editor.Root[key]?.Text != folder)
        {
            SetKey(key, SettingsTemplate.Quoted(folder));
            _remarks.Add($"{key} is set to {folder}.");
        }
    }

    private void SetKey(string key, string value)
    {
        if (_editor.Root[key] is { } old)
        {
            _editor.Replace(old, value);
        }
        else
        {
            _newKeys.Add($"\"{key}\": {value},");
        }
    }

    private void Remark(string what, IEnumerable<string> mounts)
    {
        if (NameList.Of(mounts) is { Length: > 0 } names)
        {
            _remarks.Add($"{what}: {names}.");
        }
    }
}
