namespace RealtimeMultipath.Calibration.Layers;

/// <summary>
/// Takes the receivers' clocks and delays out of single differences of code. Both are found from the soundest signals, so that those
/// come out with no error, and a map brings no bias between signals or systems.
/// </summary>
internal static class CodeClocks
{
    // The clocks need the delays and the delays the clocks, so they are found in turn.
    private const int Rounds = 3;

    /// <param name="DifferenceMetres">One for each sample.</param>
    /// <param name="HasSatelliteBiases">Each satellite has a delay of its own, and not only the signal.</param>
    public sealed record Series(SignalName Name, ErrorSample[] Samples, double[] DifferenceMetres, bool HasSatelliteBiases)
    {
        public double[] BiasMetres { get; } = new double[Satellite.IndexCount];
    }

    /// <summary>Fills in each sample's <see cref="ErrorSample.CodeMetres"/>.</summary>
    public static void Remove(IReadOnlyList<Series> signals)
    {
        // Before any delay is known, only one signal's differences can be compared with each other.
        IReadOnlyList<Series> voters = [.. signals.OrderBy(series => (series.HasSatelliteBiases, -series.Samples.Length)).Take(1)];
        Dictionary<int, double> clocks = [];
        for (int round = 0; round < Rounds; round++)
        {
            clocks = ClocksOf(voters);
            foreach (Series series in signals)
            {
                FindBiases(series, clocks);
            }

            voters = signals;
        }

        foreach (Series series in signals)
        {
            for (int i = 0; i < series.Samples.Length; i++)
            {
                ref ErrorSample sample = ref series.Samples[i];
                sample.CodeMetres = (float)(series.DifferenceMetres[i] - series.BiasMetres[sample.Satellite.Index] - clocks[sample.Second]);
            }
        }
    }

    private static Dictionary<int, double> ClocksOf(IReadOnlyList<Series> signals)
    {
        Dictionary<int, List<(double Value, float Weight)>> votes = [];
        foreach (Series series in signals)
        {
            for (int i = 0; i < series.Samples.Length; i++)
            {
                ErrorSample sample = series.Samples[i];
                if (!votes.TryGetValue(sample.Second, out List<(double, float)>? epoch))
                {
                    epoch = [];
                    votes[sample.Second] = epoch;
                }

                epoch.Add((series.DifferenceMetres[i] - series.BiasMetres[sample.Satellite.Index], sample.Soundness));
            }
        }

        return votes.ToDictionary(epoch => epoch.Key, epoch => WeightedMedian(epoch.Value));
    }

    private static void FindBiases(Series series, Dictionary<int, double> clocks)
    {
        IEnumerable<IGrouping<int, int>> groups = Enumerable.Range(0, series.Samples.Length)
            .Where(i => clocks.ContainsKey(series.Samples[i].Second))
            .GroupBy(i => series.HasSatelliteBiases ? series.Samples[i].Satellite.Index : 0);
        foreach (IGrouping<int, int> group in groups)
        {
            double bias = WeightedMedian(
                [.. group.Select(i => (series.DifferenceMetres[i] - clocks[series.Samples[i].Second], series.Samples[i].Soundness))]);
            if (series.HasSatelliteBiases)
            {
                series.BiasMetres[group.Key] = bias;
            }
            else
            {
                Array.Fill(series.BiasMetres, bias);
            }
        }
    }

    private static double WeightedMedian(List<(double Value, float Weight)> votes)
    {
        votes.Sort((first, second) => first.Value.CompareTo(second.Value));
        double left = votes.Sum(vote => (double)vote.Weight) / 2;
        foreach ((double value, float weight) in votes)
        {
            left -= weight;
            if (left <= 0)
            {
                return value;
            }
        }

        return votes[^1].Value;
    }
}
