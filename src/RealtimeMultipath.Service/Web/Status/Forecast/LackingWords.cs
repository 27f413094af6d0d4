using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Service.Web.Status.Forecast;

/// <summary>Names what a base lacks for its next map, each as "what: why, and what to do".</summary>
internal static class LackingWords
{
    private static readonly string Reach = FormattableString.Invariant($"{Neighbours.ReachMetres / 1000} km");

    public static List<string> Of(ForecastInputs inputs, MapForecast forecast)
    {
        // Between two runs, a station with maps always waits for a new test day. That is no lack.
        if (forecast.Wait > TimeSpan.Zero && inputs.LastTestDay is null)
        {
            const int Hours = MapForecast.HoursOfUsableDay;
            return [$"time: a map is made from {Hours} hours or more of one day, and tested on as much of a later one"];
        }

        List<string> lacking = [];
        if (forecast.Outlook != Outlook.Lacking)
        {
            return lacking;
        }

        if (inputs.Base.Feed != Feed.Recording)
        {
            lacking.Add($"observations: {Trouble(inputs.Base)}");
        }

        if (!inputs.HasPosition)
        {
            lacking.Add("the station's position: turn on message 1005 in the receiver, or set Position");
        }

        lacking.AddRange(OfPartners(inputs));
        return lacking;
    }

    private static IEnumerable<string> OfPartners(ForecastInputs inputs)
    {
        // With a helper's stored day to learn from, a partner is needed only to test the next map.
        bool hasStoredDay = inputs.HasStoredDayFor(testDay: inputs.Today.AddDays(1));
        bool Suffice(IReadOnlyCollection<Receiver> partners) => hasStoredDay ? partners.Count > 0 : inputs.AreEnough(partners);

        // Where recording itself is off, that has been said of the base, and is no fault of a partner.
        Receiver[] working = [.. inputs.Partners.Where(partner => partner.Feed is Feed.Recording or Feed.NotRecorded)];
        if (Suffice(working))
        {
            yield break;
        }

        foreach (Receiver partner in inputs.Partners.Except(working))
        {
            yield return $"observations of the {(partner.IsHelper ? "helper" : "neighbour")}: {Trouble(partner)}";
        }

        if (!Suffice(inputs.Partners))
        {
            yield return inputs.Partners is [Receiver only] ? ThirdReceiver(inputs, only) : SecondReceiver(inputs);
        }
    }

    private static string SecondReceiver(ForecastInputs inputs)
    {
        string remedy = inputs.TakesLogs
            ? "hand in two days of your rover's logs below, or add neighbours to Stations"
            : "add neighbours or a helper to Stations, or their files to Calibration.Inputs";
        return $"a second receiver: there is none within {Reach}, so {remedy}. By itself, a base can get only a map of its code, "
            + "for a clean mount";
    }

    private static string ThirdReceiver(ForecastInputs inputs, Receiver neighbour)
    {
        string problem = $"a third receiver: with {neighbour.Mount} alone, the data cannot show which of the two has the multipath. "
            + "Add a second neighbour or a helper";
        if (!inputs.HasCalibratedNeighbour)
        {
            return $"{problem}, or set Calibration.AssumeCleanNeighbour if {neighbour.Mount} stands in the open";
        }

        string setting = inputs.AssumeCleanNeighbour ? "" : " and set Calibration.AssumeCleanNeighbour";
        return $"{problem}, or, if {neighbour.Mount} stands in the open, give it \"Calibrate\": false{setting}";
    }

    private static string Trouble(Receiver receiver) => receiver.Feed switch
    {
        Feed.Offline => $"{receiver.Mount} is offline",
        Feed.Silent => $"{receiver.Mount} is connected, but no phases have come",
        Feed.Undated => $"{receiver.Mount}'s epochs are not recorded until they can be dated, which takes its position and orbits",
        _ => $"{receiver.Mount} is not being recorded, because recording is off or an alarm has paused it",
    };
}
