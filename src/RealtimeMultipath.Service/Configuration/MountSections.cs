using System.Globalization;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The configuration's "Stations" and "NearestMounts", whose mounts share one set of names.</summary>
/// <param name="commonFields">Sourcetable fields for every mount.</param>
/// <param name="logins">For the sources that have none of their own.</param>
internal sealed class MountSections(Section commonFields, IReadOnlyList<SourceLogin> logins)
{
    private static readonly string[] OutputKeys =
        ["TcpListen", "PushTo", "StationMessagesFirst", "Sourcetable", .. AddedMessages.Keys, .. BroadcastCoordinates.Keys];

    private static readonly string[] KeysOfBase =
    [
        "Fallbacks", "Map", "RawMount", "CleanMount", "TrialMount", "TrialMap", "FilteredMounts", .. OutputKeys, "Calibrate",
        "CorrectType20",
    ];

    // These fields describe a stream's content, which a filter changes. So a filtered mount does not inherit them from its station.
    private static readonly StreamField[] OfContent =
    [
        StreamField.Messages,
        StreamField.Carrier,
        StreamField.Systems,
        StreamField.BitsPerSecond,
    ];

    private readonly Dictionary<StreamField, string> _common = ReadFields(commonFields, []);
    private readonly HashSet<string> _names = [];
    private readonly HashSet<string> _unserved = [];

    /// <summary>Those that rovers can read.</summary>
    public IReadOnlySet<string> Names => _names.Except(_unserved).ToHashSet();

    public StationSettings ReadStation(Section station)
    {
        station.WithKeys(
        [
            "Mount", "Role", "Source", "SourcePassword", "SourcePasswordHash", .. KeysOfBase, "Position", "Date", "NtripVersion", "SendGga",
            "NoDataTimeoutSeconds", "Aliases", .. ReceiverKeys.Keys,
        ]);
        string mount = station["Mount"].Parse(NewMount);
        StationRole role = ReadRole(station);
        bool isBase = role == StationRole.Base;
        if (!isBase)
        {
            _unserved.Add(mount);
        }

        Secret? password = CasterSection.ReadSecret(station, "SourcePassword");
        bool isPulled = station["Source"].Exists;
        bool isPushed = password is not null;
        if (isPulled == isPushed)
        {
            throw station.Problem("needs either a Source to pull from, or a SourcePassword with which the receiver pushes to us.");
        }

        OutputSettings output = ReadOutput(station, new OutputSettings { Sourcetable = _common });
        return new StationSettings(mount)
        {
            Role = role,
            RawMount = station["RawMount"].Exists ? station["RawMount"].Parse(NewMount) : null,
            CleanMount = station["CleanMount"].Exists ? station["CleanMount"].Parse(NewMount) : null,
            Trial = TrialSettings.Read(station, NewMount),
            Aliases = station["Aliases"].ParseAll(ParseAlias),
            Output = output,
            FilteredMounts = Array.ConvertAll(station["FilteredMounts"].Items(), filtered => ReadFiltered(filtered, output)),
            Broadcast = BroadcastCoordinates.ReadAll(station),
            LogFolder = ReceiverKeys.ReadLogs(station, role),
            Source = station["Source"].Exists ? station["Source"].Parse(ParseSource) : null,
            SourcePassword = password,
            Fallbacks = station["Fallbacks"].ParseAll(ParseSource),
            MapPath = station["Map"].FullPath(),
            Calibrate = station["Calibrate"].Flag() ?? isBase,
            Corrector = new CorrectorOptions
            {
                Assumed = new StationInfo(ReadPosition(station["Position"]), ReceiverKeys.ReadAntenna(station)),
                Date = station["Date"].Exists ? station["Date"].Parse(SettingValues.ParseDate) : null,
                CorrectType20 = station["CorrectType20"].Flag() ?? false,
            },
            NtripVersion = station["NtripVersion"].Text() switch
            {
                null => null,
                "1" => 1,
                "2" => 2,
                _ => throw station["NtripVersion"].Problem("must be 1 or 2."),
            },
            SendGga = station["SendGga"].Flag() ?? station["Position"].Exists,
            NoDataTimeout = station["NoDataTimeoutSeconds"].Seconds(1, 86_400)
                ?? (isBase ? ClientOptions.DefaultNoDataTimeout : StationRoles.NoDataTimeout),
        };
    }

    /// <summary>With its caster's login, unless it has one of its own.</summary>
    public SourceAddress ParseSource(string text) => SourceLogin.AddTo(SourceAddress.Parse(text), logins);

    /// <summary>A name that two stations share would give the one the other's map and observations.</summary>
    public static void RefuseSharedAliases(Section[] list, StationSettings[] stations)
    {
        ILookup<string, string> mountsByName = stations.SelectMany(station => station.AllNames, (station, name) => (station.Mount, name))
            .ToLookup(one => StationMatcher.Normalise(one.name), one => one.Mount);
        foreach ((Section section, StationSettings station) in list.Zip(stations))
        {
            foreach (string alias in station.Aliases)
            {
                if (mountsByName[StationMatcher.Normalise(alias)].FirstOrDefault(mount => mount != station.Mount) is { } other)
                {
                    throw section["Aliases"].Problem($"'{alias}' is also a name of the station {other}. A name can belong to only one.");
                }
            }
        }
    }

    /// <summary>The stream of a neighbour or a helper is somebody else's, so it must not be pulled twice.</summary>
    /// <param name="others">What is pulled beside the stations.</param>
    public static void RefuseSecondConnections(Section[] list, StationSettings[] stations, IEnumerable<SourceAddress> others)
    {
        ILookup<string, SourceAddress> pulls = stations.SelectMany(station => station.Fallbacks.Append(station.Source))
            .OfType<SourceAddress>().Concat(others).ToLookup(address => $"{address}");
        int place = Array.FindLastIndex(stations, one => !one.IsServed && pulls[$"{one.Source}"].Count() > 1);
        if (place >= 0)
        {
            throw list[place]["Source"].Problem(
                $"{stations[place].Source} is named twice, and would be called twice. Once gives both its observations and its orbits.");
        }
    }

    /// <summary>After all stations have been read. An edge has none, and cannot check the names.</summary>
    public NearestSettings[] ReadNearest(Section list, StationSettings[] stations)
    {
        HashSet<string> streams = [.. Names];
        string ParseCandidate(string name) => stations.Length == 0 || streams.Contains(name)
            ? name
            : throw new FormatException($"no station has a mount '{name}' that is served.");

        NearestSettings ReadOne(Section nearest)
        {
            nearest.WithKeys("Mount", "Mounts", "HysteresisKm", "MaxDistanceKm", "Sourcetable");
            string mount = nearest["Mount"].Parse(NewMount);
            string[] candidates = nearest["Mounts"].Exists
                ? nearest["Mounts"].ParseAll(ParseCandidate)
                : [.. stations.Where(station => station.IsServed).Select(station => station.Mount)];
            return new NearestSettings(mount, candidates)
            {
                HysteresisMetres = nearest["HysteresisKm"].Number(0, 1000) * 1000 ?? NearestSettings.DefaultHysteresisMetres,
                MaxDistanceMetres = nearest["MaxDistanceKm"].Number(0.001, 20_000) * 1000 ?? double.PositiveInfinity,
                Sourcetable = ReadFields(nearest["Sourcetable"], _common),
            };
        }

        return Array.ConvertAll(list.Items(), ReadOne);
    }

    private static string ParseAlias(string text)
    {
        if (text.AsSpan().ContainsAny(",;*"))
        {
            throw new FormatException($"'{text}' is not one name. Write each in full, as in [\"DESS00DEU\", \"DESSAU-2\"].");
        }

        return text.Any(char.IsAsciiLetterOrDigit) ? text.Trim() : throw new FormatException($"'{text}' has no letter and no digit.");
    }

    private static StationRole ReadRole(Section station)
    {
        StationRole role = station["Role"].Text()?.ToLowerInvariant() switch
        {
            null or "base" => StationRole.Base,
            "neighbour" or "neighbor" => StationRole.Neighbour,
            "helper" => StationRole.Helper,
            _ => throw station["Role"].Problem("must be base, neighbour or helper."),
        };
        if (role != StationRole.Base && Array.Find(KeysOfBase, key => station[key].Exists) is { } misplaced)
        {
            throw station[misplaced].Problem(
                $"a {role.Key()} has one source, and is neither served nor mapped. Remove this key, or the Role.");
        }

        return role;
    }

    private static Ecef? ReadPosition(Section position)
    {
        try
        {
            return position.Exists
                ? SettingValues.ParsePosition(string.Join(',', position.Items().Select(item => item.RequiredText())))
                : null;
        }
        catch (FormatException e)
        {
            throw position.Problem(e.Message);
        }
    }

    private static OutputSettings ReadOutput(Section mount, OutputSettings inherited) => new()
    {
        TcpListen = mount["TcpListen"].ParseAll(SettingValues.ParseListener),
        PushTo = mount["PushTo"].ParseAll(SourceAddress.ParseTarget),
        StationMessagesFirst = mount["StationMessagesFirst"].Flag() ?? inherited.StationMessagesFirst,
        Added = AddedMessages.Read(mount),
        Sourcetable = ReadFields(mount["Sourcetable"], inherited.Sourcetable),
    };

    private static Dictionary<StreamField, string> ReadFields(Section table, IEnumerable<KeyValuePair<StreamField, string>> inherited)
    {
        table.WithKeys(Enum.GetNames<StreamField>());
        var fields = inherited.ToDictionary();
        foreach (StreamField field in Enum.GetValues<StreamField>().Where(field => table[$"{field}"].IsGiven))
        {
            Section value = table[$"{field}"];
            fields[field] = field switch
            {
                StreamField.Latitude => value.Number(-90, 90)?.ToString("0.00", CultureInfo.InvariantCulture),
                StreamField.Longitude => value.Number(-180, 360)?.ToString("0.00", CultureInfo.InvariantCulture),
                StreamField.Carrier => value.Count(0, 2)?.ToString(CultureInfo.InvariantCulture),
                StreamField.Solution => value.Count(0, 1)?.ToString(CultureInfo.InvariantCulture),
                StreamField.BitsPerSecond => value.Count(0, 100_000_000)?.ToString(CultureInfo.InvariantCulture),
                StreamField.Fee => value.Flag() == true ? "Y" : "N",
                _ => value.Text(),
            } ?? "";
        }

        return fields;
    }

    private FilteredSettings ReadFiltered(Section filtered, OutputSettings station)
    {
        filtered.WithKeys(["Mount", "Keep", "Drop", "Clean", .. ConversionKeys.Keys, .. OutputKeys]);
        string mount = filtered["Mount"].Parse(NewMount);
        (int First, int Last)[] keep = filtered["Keep"].ParseAll(MessageSet.ParseRange);
        (int First, int Last)[] drop = filtered["Drop"].ParseAll(MessageSet.ParseRange);
        static bool Holds((int First, int Last)[] ranges, int type) => ranges.Any(range => type >= range.First && type <= range.Last);
        bool IsKept(int type) => (keep.Length == 0 || Holds(keep, type)) && !Holds(drop, type);
        MessageSet kept = new(IsKept);
        bool isClean = filtered["Clean"].Flag() ?? false;
        ConversionOptions? conversion = ConversionKeys.Read(filtered, kept);
        bool addsOrSets = filtered["AddMessages"].Exists || BroadcastCoordinates.Keys.Any(key => filtered[key].Exists);
        if (keep.Length + drop.Length == 0 && !addsOrSets && !isClean && conversion is null)
        {
            throw filtered.Problem(
                "needs message types to Keep or to Drop, or AddMessages, Clean, Format, EverySeconds, Systems or Signals.");
        }

        OutputSettings inherited = station with { Sourcetable = station.Sourcetable.ExceptBy(OfContent, pair => pair.Key).ToDictionary() };
        if (conversion is not null)
        {
            kept = new MessageSet(type => IsKept(type) && conversion.Passes(type));
            inherited = inherited with { Sourcetable = inherited.Sourcetable.Where(pair => pair.Key != StreamField.Format).ToDictionary() };
        }

        return new FilteredSettings(mount, kept, ReadOutput(filtered, inherited), isClean, conversion);
    }

    private string NewMount(string name) =>
        _names.Add(SettingValues.ParseMount(name)) ? name : throw new FormatException($"the mount '{name}' is already in use.");
}
