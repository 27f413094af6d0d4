using System.Globalization;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>Writes a network's days as RINEX and RTCM, with the truth beside them: see docs/simulation.md.</summary>
public sealed class NetworkSimulation(Scenario scenario, string folder)
{
    public static readonly DateOnly FirstDay = new(2024, 5, 6);

    private GpsTime Origin => GpsTime.FromCalendar((scenario.FirstDay ?? FirstDay).ToDateTime(default));

    public void Write(int days, Action<string> progress)
    {
        if (scenario.WriteTruth)
        {
            WriteTruth(Directory.CreateDirectory(Path.Combine(folder, "truth")).FullName);
        }

        for (int day = 0; day < days; day++)
        {
            progress($"day {day + 1} of {days}: {DateOf(day)}");
            WriteDay(day);
        }
    }

    /// <param name="day">Counted from 0.</param>
    internal void WriteDay(int day)
    {
        string date = DateOf(day);
        GpsTime start = Origin.AddSeconds(day * 86_400.0);
        SystemDay[] sky = Sky.Of(scenario, Origin, start);
        string orbits = scenario.IsArchive ? ArchiveNames.OfOrbits(start.Calendar) : Path.Combine("rinex", date, $"BRDC_{date}.nav");
        using (StreamWriter navigation = new(Create(orbits)))
        {
            NavigationWriter.Write(navigation, sky.SelectMany(system => system.Satellites).SelectMany(source => source.Broadcast));
        }

        if (scenario.WriteTruth && day == 0)
        {
            WriteTrueMultipath(sky[0]);
        }

        Weather weather = new(SeededRandom.For(scenario.Seed, -1, day), scenario.StormDays.Contains(day + 1));
        Parallel.ForEach(scenario.Sites, site => WriteStation(site, day, start, sky, weather));
    }

    /// <summary>The folder of a receiver that is to stay out of the network's calibration; null for all others.</summary>
    private static string? FolderApartOf(Site site)
    {
        if (site.Name == Site.Check.Name)
        {
            return "check";
        }

        return site.Name == Site.Helper.Name ? "helper" : null;
    }

    private void WriteStation(Site site, int day, GpsTime start, SystemDay[] sky, Weather weather)
    {
        string date = DateOf(day);
        string stem = $"{site.Name}_{date}";
        string? apart = FolderApartOf(site);
        using Stream rinex = Create(scenario.IsArchive
            ? ArchiveNames.OfObservations(site, start.Calendar, scenario.Hours, scenario.IntervalSeconds)
            : Path.Combine(apart ?? "rinex", date, $"{stem}.obs"));
        using Stream? rtcm = scenario.WriteRtcm ? Create(Path.Combine(apart ?? "rtcm", date, $"{stem}.rtcm3")) : null;

        // A folder for each receiver, as its owner would have.
        using Stream? ubx = scenario.UbxSites.Contains(site.Name) ? Create(Path.Combine("ubx", site.Name, $"{stem}.ubx")) : null;

        Random survey = SeededRandom.For(scenario.Seed, site.Number);
        Ecef error = new(survey.Gaussian(1), survey.Gaussian(1), survey.Gaussian(1));
        Site today = scenario.OnDay(site, day + 1);
        Roof roof = scenario.SnowDays.Contains(day + 1) ? today.Roof.UnderSnow(survey) : today.Roof;
        today = today with { Roof = roof.OnDay(day) };
        Receiver receiver = new(
            today, scenario.AntennaOf(site), weather, scenario.IntervalSeconds, SeededRandom.For(scenario.Seed, site.Number, day))
        {
            Traits = scenario.TraitsOf(site, day + 1),
        };
        Random wander = SeededRandom.For(scenario.Seed, site.Number, day, 1);
        UbxLog? log = ubx is null ? null : new(receiver, isBase: apart is null, ubx, wander);
        Ecef stated = today.Position + (error * (scenario.HeaderErrorMetres / error.Length()));
        new DayRecorder(receiver, sky, start, new ObservationWriter(rinex), rtcm) { Ubx = log }.Run(scenario, stated);
    }

    private FileStream Create(string relativePath)
    {
        string path = Path.Combine(folder, relativePath);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return File.Create(path, 1 << 16);
    }

    private void WriteTrueMultipath(SystemDay system)
    {
        using StreamWriter file = new(Create(Path.Combine("truth", "multipath.csv")));
        file.Write("station,multipath_mm\n");
        foreach (Site site in scenario.Sites)
        {
            file.Write(FormattableString.Invariant($"{scenario.MarkerOf(site)},{TrueMultipath.MillimetresOf(site, system):0.00}\n"));
        }
    }

    private string DateOf(int day) => Origin.Calendar.AddDays(day).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    private void WriteTruth(string truth)
    {
        IEnumerable<string> rows =
            scenario.Sites.Select(site => $"{scenario.MarkerOf(site)},{site.Position.ToString().Replace(' ', ',')}\n");
        File.WriteAllText(Path.Combine(truth, "coordinates.csv"), "station,x_m,y_m,z_m\n" + string.Concat(rows));
        File.WriteAllLines(Path.Combine(truth, "antennas.atx"),
        [
            HeaderLine.Of($"     1.4            M", "ANTEX VERSION / SYST"),
            HeaderLine.Of($"A", "PCV TYPE / REFANT"),
            HeaderLine.Of($"", "END OF HEADER"),
            .. scenario.Sites.Select(scenario.AntennaOf).Distinct().SelectMany(antenna => antenna.AntexLines()),
        ]);

        // A true map takes longer to make than a day of observations, which is too long for a whole provider's network.
        Parallel.ForEach(scenario.Sites.Where(site => !site.Roof.IsClean && !scenario.IsArchive), site =>
        {
            MapHeader header = new()
            {
                Station = site.Name,
                Position = site.Position,
                Antenna = scenario.AntennaOf(site).Name,
                Notes = [new("method", "simulated truth")],
            };
            using StreamWriter file = new(Path.Combine(truth, $"{site.Name}.map.csv"));
            MapFile.Write(site.Roof.TrueMap(header, Sky.ConstellationsOf(scenario.Signals)), file);
        });
    }
}
