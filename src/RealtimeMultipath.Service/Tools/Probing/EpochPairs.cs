namespace RealtimeMultipath.Service.Probing;

/// <summary>Pairs the epochs of a raw and a corrected stream by their time, and sums up how they differ.</summary>
internal sealed class EpochPairs(TimeProvider time)
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    // An epoch this close to the end may still have its twin on the way.
    private static readonly TimeSpan LastMoment = TimeSpan.FromSeconds(1);

    private readonly List<(bool IsRaw, ReceivedEpoch Epoch)> _waiting = [];
    private readonly List<double> _addedMicroseconds = [];
    private readonly SortedDictionary<Band, BandSums> _bands = [];
    private int _lost;
    private int _extra;

    public void Add(bool isRaw, ReceivedEpoch epoch)
    {
        int place = _waiting.FindIndex(other => other.IsRaw != isRaw && other.Epoch.Key == epoch.Key);
        if (place < 0)
        {
            _waiting.Add((isRaw, epoch));
        }
        else
        {
            ReceivedEpoch twin = _waiting[place].Epoch;

            // What came before the first pair, came before the other stream was connected.
            _waiting.RemoveRange(_addedMicroseconds.Count == 0 ? 0 : place, _addedMicroseconds.Count == 0 ? place + 1 : 1);
            Compare(isRaw ? epoch : twin, isRaw ? twin : epoch);
        }

        GiveUp(epoch.ArrivedAt, MaxWait);
    }

    /// <returns>Null if nothing was paired.</returns>
    public ProbeReport? Finish(long endedAt, long damagedFrames, IReadOnlyList<string> interruptions)
    {
        if (_addedMicroseconds.Count == 0)
        {
            return null;
        }

        _addedMicroseconds.Sort();
        AddedLatency added = Percentile.Summary(_addedMicroseconds);
        GiveUp(endedAt, LastMoment + TimeSpan.FromMicroseconds(Math.Abs(added.MedianUs)));
        int paired = _addedMicroseconds.Count;
        string?[] cautions =
        [
            LatencyCautions.FewEpochs(paired, "Give a longer --duration."),
            LatencyCautions.NegativeLatency(_addedMicroseconds.Count(microseconds => microseconds < 0), paired, added.MinUs),
        ];
        BandCorrections[] bands = [.. _bands.Select(pair => pair.Value.Report(pair.Key))];
        return new ProbeReport(paired, _lost, _extra, damagedFrames, added, bands, interruptions)
        {
            Cautions = [.. cautions.OfType<string>()],
        };
    }

    private void GiveUp(long now, TimeSpan maxWait)
    {
        while (_waiting is [(bool isRaw, ReceivedEpoch oldest), ..] && time.GetElapsedTime(oldest.ArrivedAt, now) > maxWait)
        {
            _waiting.RemoveAt(0);
            if (_addedMicroseconds.Count == 0)
            {
                // Until the first pair, the other stream may not have been connected, so nothing counts as lost or extra.
                _lost = 0;
                _extra = 0;
            }
            else if (isRaw)
            {
                _lost++;
            }
            else
            {
                _extra++;
            }
        }
    }

    private void Compare(ReceivedEpoch raw, ReceivedEpoch corrected)
    {
        _addedMicroseconds.Add(time.GetElapsedTime(raw.ArrivedAt, corrected.ArrivedAt).TotalMicroseconds);
        foreach ((ProbedSignal signal, double before) in raw.PhaseMetres)
        {
            if (corrected.PhaseMetres.TryGetValue(signal, out double after))
            {
                SumsOf(signal.Band).AddPhase(before - after);
            }
            else
            {
                SumsOf(signal.Band).AddHeldBack();
            }
        }

        foreach ((ProbedSignal signal, double before) in raw.CodeMetres)
        {
            if (corrected.CodeMetres.TryGetValue(signal, out double after))
            {
                SumsOf(signal.Band).AddCode(before - after);
            }
        }
    }

    private BandSums SumsOf(Band band)
    {
        if (!_bands.TryGetValue(band, out BandSums? sums))
        {
            sums = new BandSums();
            _bands[band] = sums;
        }

        return sums;
    }
}
