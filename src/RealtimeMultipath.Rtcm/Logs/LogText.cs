namespace RealtimeMultipath.Rtcm.Logs;

/// <summary>Tells people what has become of a log.</summary>
internal static class LogText
{
    /// <summary>Why a log has given no epoch, if its measurements are <see cref="LogOmission.ScrambledEpoch"/>.</summary>
    public const string Scrambled =
        "its measurements are scrambled, because the receiver lacks Septentrio's permission 'Measurement Availability'. "
        + "The command 'lif, Permissions' lists what it has";

    /// <summary>What was left out of the RTCM, each like "3 repeated epochs". Damaged parts of orbits are normal, and not told.</summary>
    public static IEnumerable<string> Omissions(this LogTranscoder log) => Enum.GetValues<LogOmission>()
        .Where(what => what != LogOmission.DamagedOrbitPage && log.LeftOut(what) > 0)
        .Select(what => $"{log.LeftOut(what)} {Name(what, plural: log.LeftOut(what) == 1 ? "" : "s")}");

    /// <summary>RTKLIB's converter leaves out the signal strength, and all but two carriers, unless it is told otherwise.</summary>
    public static string Convbin(LogFormat format) => $"convbin -r {(format == LogFormat.Ubx ? "ubx" : "sbf")} -v 3.04 -od -os -f 6 FILE";

    private static string Name(LogOmission what, string plural) => what switch
    {
        LogOmission.UndatedEpoch => $"epoch{plural} from before the receiver knew the date",
        LogOmission.RepeatedEpoch => $"repeated epoch{plural}",
        LogOmission.MalformedBlock => $"malformed block{plural}",
        LogOmission.DamagedBlock => $"damaged or cut block{plural}",
        LogOmission.UnknownSignal => $"observation{plural} of satellites or signals that RTCM has no name for",
        LogOmission.ScrambledEpoch => $"epoch{plural} that the receiver has scrambled",
        LogOmission.OtherAntenna => $"observation{plural} of the auxiliary antenna",
        _ => $"observation{plural} without a usable range",
    };
}
