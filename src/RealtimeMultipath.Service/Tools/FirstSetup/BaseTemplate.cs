using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>The commented configuration for one base and its neighbours.</summary>
internal static class BaseTemplate
{
    private const string Archive = "https://igs.bkg.bund.de/root_ftp/IGS/BRDC/{yyyy}/{ddd}/BRDC00WRD_S_{yyyy}{ddd}0000_01D_MN.rnx.gz";

    /// <param name="own">What the base sent; null if it could not be heard.</param>
    public static string Write(BaseRequest request, StreamSample? own, Candidate[] neighbours, SourceAddress? orbits, bool lacksOrbits)
    {
        MountNames names = new();
        string mount = names.Take(request.Source.Mount ?? "BASE"), raw = names.Take($"{mount}_RAW");
        string? clean = own?.Format == RtcmFormat.Rtcm2 ? null : names.Take($"{mount}_CLEAN");
        string mounts = (clean is null ? "" : $"\"CleanMount\": \"{clean}\", ") + $"\"RawMount\": \"{raw}\"";
        string position = own?.Station.Position is null && request.Position is { } given
            ? $", \"Position\": [{given.ToString().Replace(" ", ", ", StringComparison.Ordinal)}]"
            : "";

        // Two epochs may be lost before the stream counts as silent.
        string timeout = 3 * own?.Interval is { } maxWait && maxWait > ClientOptions.DefaultNoDataTimeout
            ? FormattableString.Invariant($", \"NoDataTimeoutSeconds\": {Math.Min(86_400, Math.Ceiling(maxWait.TotalSeconds))}")
            : "";
        string Line(Candidate one) =>
            $$"""{ "Mount": "{{names.Take(one.Address.Mount!)}}", "Role": "neighbour", "Source": {{Quoted(one.Address)}} }, // """
            + FormattableString.Invariant($"{one.DistanceMetres / 1000:0.0} km{(one.IsHeard ? "" : ", as listed")}");
        string[] stations =
        [
            $"// Your base. On the mount {mount} only its phases are corrected: give that to VRS software. {raw} has it as it came.",
            clean is null
                ? "// It sends RTCM 2. Once it sends RTCM 3, add a CleanMount for rovers."
                : $"// Give rovers {clean}, on which the code is corrected too, and poor signals are held back.",
            $$"""{ "Mount": "{{mount}}", "Source": {{Quoted(request.Source)}}, {{mounts}}{{position}}{{timeout}} },""",
            "",
            .. neighbours.Length == 0 ? [] : neighbours.Select(Line).Append("")
                .Prepend("// Other people's stations. They help to make and check your map, and are never served."),
            "// Your own rover on a tripod nearby, sending RTCM. It may stand elsewhere each day, and be off for weeks.",
            $$"""// { "Mount": "{{names.Take("ROVER")}}", "Role": "helper", "Source": "tcp://rover.example:5015" },""",
        ];
        string[] sources =
            [.. request.Orbits.Select(SettingsTemplate.Quoted), .. orbits is null ? [] : (string[])[Quoted(orbits)]];
        string[] rest =
        [
            lacksOrbits
                ? "// ORBITS ARE LACKING. Turn on the base's ephemeris messages, or remove the // before this public archive."
                : "// Orbits, beside those that the stations send. Without its //, the last line downloads them from a public archive.",
            "\"Orbits\": [",
            .. sources.Select(source => $"  {source},"),
            $"  // \"{Archive}\",",
            "],",
            "",
            "// Records the streams, makes a map every day at 12:00 UTC, and uses it if it helps on data that it was not made from.",
            .. neighbours.Length == 1
                ? (string[])
                [
                    "// With one neighbour, all multipath of the pair is put on your base. Remove this key once there are two.",
                    "\"Calibration\": { \"AssumeCleanNeighbour\": true },",
                ]
                : ["\"Calibration\": {},"],
        ];

        // The base's own caster may have the usual port.
        bool isTaken = request.Source.Server is { Host: not null, IsLoopback: true, Port: HostPort.NtripPort };
        HostPort listen = request.Template.Listen ?? HostPort.DefaultListener with { Port = HostPort.NtripPort + (isTaken ? 1 : 0) };
        return SettingsTemplate.Around(request.Template with { Listen = listen }, Indented(stations, "    "), Indented(rest, "  "));
    }

    private static string Quoted(SourceAddress address) => SettingsTemplate.Quoted(address.ToStringWithLogin());

    private static string Indented(string[] lines, string indent) => string.Join('\n', lines.Select(line => (indent + line).TrimEnd()));
}
