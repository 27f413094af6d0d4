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
    // The most points that are read for one station: three weeks of four systems at 30 s. This bounds the memory, and by then the map
    // no longer gains from more days.
    private const int MaxPoints = 2_000_000;

    // The early rounds read only the latest days. Their models serve to clean a station's neighbours, and each counts only by that
    // neighbour's weight among several, so it need not be the best possible.
    private const int EarlyDays = 3;
    private const int EarlyRounds = 2;

    // A station with bad multipath makes its clean neighbours look bad too, by up to a fifth of its own variance. So a round takes on
    // only the stations that show at least this fraction of the worst one's variance, which is more than a neighbour can cause.
    private const double FractionOfWorst = 1 / 3.0;

    // Less multipath than this, in mm² on L1, is not worth taking out of a neighbour.
    private const double MinEarlyMm2 = 0.15;

    private readonly DayStore _days;
    private readonly string _folder;
    private readonly StationFit[] _fits;

    private CollocationMethod(Survey survey, DayStore days, StationRoles roles, bool searchesReflectors, string folder)
    {
        bool isPatternUnknown = survey.Stations.Any(station => !station.HasPattern);
        bool antennasDiffer = survey.Stations.Select(station => AntennaName.Split(station.Antenna)).Distinct().Count() > 1;
        bool patternLeaks = isPatternUnknown && antennasDiffer;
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

        // Further rounds serve to clean a station's other neighbours, and two stations have none.
        bool isNetwork = survey.Stations.Count > 2;
        int rounds = isNetwork ? EarlyRounds : 1;
        for (int round = 0; round < rounds; round++)
        {
            log.Progress("Separating the stations' multipath.");
            bool hasAnyModel = method.RunEarly(fitted, isNetwork);
            if (!hasAnyModel)
            {
                break;
            }
        }

        log.Progress("Estimating each map, and testing it on held-out data.");
        return method.RunFinal(roles, log);
    }

    /// <summary>Makes the maps from all days, each against neighbours that the early models have cleaned.</summary>
    private StationOutcome[] RunFinal(StationRoles roles, RunLog log)
    {
        using PassFile file = new(_folder);
        StationFit[] wanted = Array.FindAll(_fits, fit => roles.WhyNoMap(fit.Station) is null);
        Dictionary<StationFit, OwnScatter> scatters = Gather(wanted, latestDays: int.MaxValue, file);

        // The early models are in the gathered passes now, and are not needed again.
        foreach (StationFit fit in _fits)
        {
            fit.Model = null;
        }

        StationFit[] worstFirst = [.. wanted.OrderByDescending(fit => scatters[fit].SmoothMm2)];
        StationOutcome[] made = InParallel.Map(worstFirst, fit => MapMaker.Make(fit, file.Read(fit.Station.Name, MaxPoints), log));
        Dictionary<StationFit, StationOutcome> outcomes = worstFirst.Zip(made).ToDictionary();
        StationOutcome WithoutMap(StationFit fit) => new(fit.Station, null, roles.WhyNoMap(fit.Station)!);
        return Array.ConvertAll(_fits, fit => outcomes.GetValueOrDefault(fit) ?? WithoutMap(fit));
    }

    /// <summary>Models the worst of the stations that no round has taken on yet.</summary>
    /// <param name="fitted">The stations that earlier rounds took on. They are fitted again, and this round's are added.</param>
    /// <returns>False if no station has a model.</returns>
    private bool RunEarly(HashSet<StationFit> fitted, bool isNetwork)
    {
        using PassFile file = new(_folder);
        Dictionary<StationFit, OwnScatter> scatters = Gather(_fits, EarlyDays, file);
        double worstMm2 = _fits.Except(fitted).Select(fit => scatters[fit].SmoothMm2).DefaultIfEmpty().Max();
        double thresholdMm2 = Math.Max(MinEarlyMm2, FractionOfWorst * worstMm2);
        fitted.UnionWith(_fits.Where(fit => scatters[fit].SmoothMm2 >= thresholdMm2));
        InParallel.ForEach(_fits.Where(fitted.Contains).OrderByDescending(fit => scatters[fit].SmoothMm2), fit =>
        {
            List<Pass> passes = file.Read(fit.Station.Name, MaxPoints);
            DateOnly[] oddDays = OddDays.Of(passes);
            Folds folds = new(passes.FindAll(pass => !oddDays.Contains(pass.Date)));
            if (!folds.CanTest)
            {
                return;
            }

            // An early model cleans the neighbours, and puts back the multipath that a long baseline's solved clock has taken in.
            // Two stations on a short baseline need neither.
            bool hasLongBaseline = folds.Signals.Any(signal => signal.Kind == SignalKind.IonosphereFree);
            if (isNetwork || hasLongBaseline)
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
                StationFit fit = one.Item;
                CleanedStation own = network[Array.IndexOf(present, fit)];
                List<Pass> passes = PassBuilder.Build(day, own, network, fit.IsOwner);
                scatters[one.Index] += OwnScatter.Of(passes);
                file.Add(fit.Station.Name, day.Date, passes);
            });
        }

        return wanted.Zip(scatters).ToDictionary();
    }
}
