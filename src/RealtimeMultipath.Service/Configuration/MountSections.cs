using System.Globalization;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The configuration's "Stations" and "NearestMounts", whose mounts share one set of names.</summary>
/// <param name="commonFields">Sourcetable fields for every mount.</param>
internal sealed class MountSections(Section commonFields)
{
    private static readonly string[] OutputKeys = ["TcpListen", "PushTo", "StationMessagesFirst", "Sourcetable"];

    // What a filter changes is not handed down to its mount.
    private static readonly StreamField[] OfContent =
    [
        StreamField.Messages,
        StreamField.Carrier,
        StreamField.Systems,
        StreamField.BitsPerSecond,
    ];

    private readonly Dictionary<StreamField, string> _common = ReadFields(commonFields, []);
    private readonly HashSet<string> _names = [];

    public IReadOnlySet<string> Names => _names;

    public StationSettings ReadStation(Section station)
    {
        station.WithKeys(
        [
            "Mount", "Source", "SourcePassword", "SourcePasswordHash", "Fallbacks", "Map", "RawMount", "FilteredMounts", .. OutputKeys,
            "Calibrate", "Position", "Date", "CorrectType20", "NtripVersion", "SendGga", "NoDataTimeoutSeconds",
        ]);
        string mount = station["Mount"].Parse(NewMount);
        Secret? password = CasterSection.ReadSecret(station, "SourcePassword");
        if (station["Source"].Exists == password is not null)
        {
            throw station.Problem("needs either a Source to pull from, or a SourcePassword with which the receiver pushes to us.");
        }

        OutputSettings output = ReadOutput(station, new OutputSettings { Sourcetable = _common });
        return new StationSettings(mount)
        {
            RawMount = station["RawMount"].Exists ? station["RawMount"].Parse(NewMount) : null,
            Output = output,
            FilteredMounts = Array.ConvertAll(station["FilteredMounts"].Items(), filtered => ReadFiltered(filtered, output)),
            Source = station["Source"].Exists ? station["Source"].Parse(SourceAddress.Parse) : null,
            SourcePassword = password,
            Fallbacks = station["Fallbacks"].ParseAll(SourceAddress.Parse),
            MapPath = station["Map"].FullPath(),
            Calibrate = station["Calibrate"].Flag() ?? true,
            Corrector = new CorrectorOptions
            {
                Assumed = new StationInfo(ReadPosition(station["Position"])),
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
            NoDataTimeout = station["NoDataTimeoutSeconds"].Seconds(1, 86_400) ?? ClientOptions.DefaultNoDataTimeout,
        };
    }

    /// <summary>After all stations have been read. An edge has none, and cannot check the names.</summary>
    public NearestSettings[] ReadNearest(Section list, StationSettings[] stations)
    {
        HashSet<string> streams = [.. _names];
        return Array.ConvertAll(
            list.Items(),
            nearest => new NearestSettings(
                nearest.WithKeys("Mount", "Mounts", "HysteresisKm", "MaxDistanceKm", "Sourcetable")["Mount"].Parse(NewMount),
                nearest["Mounts"].Exists
                    ? nearest["Mounts"]
                        .ParseAll(name => stations.Length == 0 || streams.Contains(name)
                            ? name
                            : throw new FormatException($"no station has a mount '{name}'."))
                    : [.. stations.Select(station => station.Mount)])
            {
                HysteresisMetres = nearest["HysteresisKm"].Number(0, 1000) * 1000 ?? NearestSettings.DefaultHysteresisMetres,
                MaxDistanceMetres = nearest["MaxDistanceKm"].Number(0.001, 20_000) * 1000 ?? double.PositiveInfinity,
                Sourcetable = ReadFields(nearest["Sourcetable"], _common),
            });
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
        string mount = filtered.WithKeys(["Mount", "Keep", "Drop", .. OutputKeys])["Mount"].Parse(NewMount);
        (int First, int Last)[] keep = filtered["Keep"].ParseAll(MessageSet.ParseRange),
            drop = filtered["Drop"].ParseAll(MessageSet.ParseRange);
        static bool Holds((int First, int Last)[] ranges, int type) => ranges.Any(range => type >= range.First && type <= range.Last);
        return keep.Length + drop.Length == 0
            ? throw filtered.Problem("needs message types to Keep or to Drop.")
            : new FilteredSettings(
                mount,
                new MessageSet(type => (keep.Length == 0 || Holds(keep, type)) && !Holds(drop, type)),
                ReadOutput(
                    filtered,
                    station with { Sourcetable = station.Sourcetable.ExceptBy(OfContent, pair => pair.Key).ToDictionary() }));
    }

    private string NewMount(string name) =>
        _names.Add(SettingValues.ParseMount(name)) ? name : throw new FormatException($"the mount '{name}' is already in use.");
}
