using RealtimeMultipath.Calibration.Collocation.Differencing;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Collocation.Validation;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Storage;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>
/// The default way from solved days to maps: see docs/collocation.md. Early rounds model the worst stations first, so that each later
/// one sees its neighbours cleaner, and none is blamed for another's multipath.
/// </summary>
internal sealed class CollocationMethod
{
    // Three weeks of four systems at 30 s. It bounds memory, and by then the map no longer gains from more days.
    private const int MaxPoints = 2_000_000;

    // A neighbour's model counts only by that neighbour's weight, so it need not be the best.
    private const int EarlyDays = 3;
    private const int EarlyRounds = 2;

    // Through its weight in the neighbours' mean, a bad roof shows at a clean station with up to a fifth of its variance.
    private const double FractionOfWorst = 1 / 3.0;

    // Less multipath than this, in mm² on L1, is not worth taking out of a neighbour.
    private const double MinEarlyMm2 = 0.15;

    private readonly DayStore _days;
    private readonly string _folder;
    private readonly StationFit[] _fits;

    private CollocationMethod(Survey survey, DayStore days, StationRoles roles, bool searchesReflectors, string folder)
    {
        bool patternLeaks = survey.Stations.Any(station => !station.HasPattern)
            && survey.Stations.Select(station => AntennaName.Split(station.Antenna)).Distinct().Count() > 1;
        _days = days;
        _folder = folder;
        _fits = [.. survey.Stations.Select(station => new StationFit(station, roles.IsOwner(station), patternLeaks, searchesReflectors))];
    }

    /// <param name="folder">For a temporary file.</param>
    /// <returns>One for each station of the survey.</returns>
    public static StationOutcome[] Run(Survey survey, DayStore days, StationRoles roles, bool searchesReflectors, string folder, RunLog log)
    {
        CollocationMethod method = new(survey, days, roles, searchesReflectors, folder);
        HashSet<StationFit> fitted = [];

        // A short baseline alone has no neighbours to clean, and no clock to put back.
        for (int round = 0; round < (survey.Stations.Count > 2 ? EarlyRounds : 1); round++)
        {
            log.Progress("Separating the stations' multipath.");
            if (!method.RunEarly(fitted, survey.Stations.Count > 2))
            {
                break;
            }
        }

        log.Progress("Estimating each map, and testing it on held-out data.");
        using PassFile file = new(folder);
        StationFit[] wanted = Array.FindAll(method._fits, fit => roles.WhyNoMap(fit.Station) is null);
        Dictionary<StationFit, OwnScatter> scatters = method.Gather(wanted, int.MaxValue, file);
        Array.ForEach(method._fits, fit => fit.Model = null);
        StationFit[] worstFirst = [.. wanted.OrderByDescending(fit => scatters[fit].SmoothMm2)];
        Dictionary<StationFit, StationOutcome> outcomes = worstFirst
            .Zip(InParallel.Map(worstFirst, fit => MapMaker.Make(fit, file.Read(fit.Station.Name, MaxPoints), log))).ToDictionary();
        return Array.ConvertAll(
            method._fits, fit => outcomes.GetValueOrDefault(fit) ?? new(fit.Station, null, roles.WhyNoMap(fit.Station)!));
    }

    /// <param name="fitted">The stations that have been fitted. They are fitted again, against cleaner neighbours.</param>
    /// <returns>False if no station has a model.</returns>
    private bool RunEarly(HashSet<StationFit> fitted, bool isNetwork)
    {
        using PassFile file = new(_folder);
        Dictionary<StationFit, OwnScatter> scatters = Gather(_fits, EarlyDays, file);
        double worst = _fits.Except(fitted).Select(fit => scatters[fit].SmoothMm2).DefaultIfEmpty().Max();
        fitted.UnionWith(_fits.Where(fit => scatters[fit].SmoothMm2 >= Math.Max(MinEarlyMm2, FractionOfWorst * worst)));
        InParallel.ForEach(_fits.Where(fitted.Contains).OrderByDescending(fit => scatters[fit].SmoothMm2), fit =>
        {
            List<Pass> passes = file.Read(fit.Station.Name, MaxPoints);
            DateOnly[] odd = OddDays.Of(passes);
            if (new Folds(passes.FindAll(pass => !odd.Contains(pass.Date))) is { CanTest: true } folds
                && (isNetwork || folds.Signals.Any(signal => signal.Kind == SignalKind.IonosphereFree)))
            {
                fit.Model = fit.Try(folds).Model;
            }
        });
        return _fits.Any(fit => fit.Model is not null);
    }

    /// <summary>Writes some stations' passes of the latest days, against their neighbours as they are known so far.</summary>
    private Dictionary<StationFit, OwnScatter> Gather(StationFit[] wanted, int latestDays, PassFile file)
    {
        var scatters = new OwnScatter[wanted.Length];
        foreach (SolvedDay day in _days.Again(latestDays))
        {
            StationFit[] present = Array.FindAll(_fits, fit => fit.Station.Days.Contains(day.Date));
            CleanedStation[] network = InParallel.Map(present, fit => new CleanedStation(day[fit.Station.Name]!, fit.Model));
            InParallel.ForEach(wanted.Index().Where(one => present.Contains(one.Item)), one =>
            {
                List<Pass> passes = PassBuilder.Build(day, network[Array.IndexOf(present, one.Item)], network, one.Item.IsOwner);
                scatters[one.Index] += OwnScatter.Of(passes);
                file.Add(one.Item.Station.Name, day.Date, passes);
            });
        }

        return wanted.Zip(scatters).ToDictionary();
    }
}
