namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>
/// Decides which signals are held back, that is, left out of a clean stream. A doubtful signal stays as long as rovers need it, since too
/// few satellites cost more fixes than a poor one does, and bring more wrong ones.
/// <para>
/// A signal's "score" is the natural logarithm of its forecast phase error in cycles, with the allowances of <see cref="ScoreOf"/>. Lower
/// is better, and adding 0.1 means about a tenth more error. Each satellite is judged by one signal, its "lead", which is held back if
/// its score is above the limit of <see cref="LimitOf"/>.
/// </para>
/// <para>
/// That limit is never below the score of a good signal. Even so, a signal with a good forecast can be out for two reasons: its
/// satellite's lead is held back, or it was held back itself and does not yet meet the stricter terms for a return.
/// </para>
/// </summary>
internal sealed class HoldPolicy
{
    // A signal that is expected to be off by no more than this counts as good.
    private static readonly float GoodLogCycles = MathF.Log(0.07f);

    // Beyond this a phase misleads the search for whole cycles more than it helps. One that could be anywhere is off by 0.25.
    private static readonly float HopelessLogCycles = MathF.Log(0.16f);

    // Many rovers use GPS alone, so it keeps enough satellites for a fix by itself.
    private const int MinGpsSatellites = 7;
    private const int MinSatellites = 12;

    // This many stay however poor they are, so that a rover still has a position and can tell a blunder.
    private const int PositionSatellites = 6;

    // Holding a signal back helps only if much better ones are left. So one that is within 60 % of the fourth best stays, as all do
    // when they fade together, and on a receiver that is noisy throughout.
    private const int YardstickRank = 4;
    private const float YardstickMarginLog = 0.45f;

    // A satellite is worth less without its other carriers, so they may be a tenth worse than the limit.
    private const float OtherCarrierMarginLog = 0.1f;

    // Rovers ignore satellites below about 15°, so those do not count toward a minimum.
    private const float MinSinElevation = 0.25f;

    // Against flicker: a held signal must be this much better than the limit to return, and must have been away for a while.
    private const float ReturnMarginLog = 0.15f;
    private static readonly TimeSpan MinAbsence = TimeSpan.FromSeconds(20);

    // A rover that has had a phase for a while has learned its whole cycles, and loses that work when the signal is held back. With GPS
    // alone it has few to spare, so such a signal of GPS may be about twice as poor. A rover with more systems is better off without.
    private const float OldLockMarginLog = 0.8f;
    private static readonly TimeSpan OldLock = TimeSpan.FromMinutes(2);

    private const int MaxRanked = 64;

    // The scores of each system's satellites at its latest epoch, best first.
    private readonly float[][] _ranked = [.. Enumerable.Range(0, GnssSystems.Count).Select(_ => new float[MaxRanked])];
    private readonly int[] _rankedCounts = new int[GnssSystems.Count];
    private readonly GpsTime[] _rankedTimes = new GpsTime[GnssSystems.Count];

    /// <param name="signals">In the order of the batch's readings.</param>
    /// <param name="fresh">The same, with nulls for those that were decided in an earlier message of the epoch.</param>
    public void Decide(SignalBatch batch, ReadOnlySpan<SignalState> signals, ReadOnlySpan<SignalState?> fresh)
    {
        Rank(batch, signals, fresh);
        float limit = LimitOf(batch);
        for (int satellite = 0; satellite < batch.SatelliteCount; satellite++)
        {
            (int first, int end) = batch.SignalsOf(satellite);
            if (LeadOf(signals[first..end]) is not { } lead)
            {
                continue;
            }

            if (IsAmong(lead, fresh[first..end]))
            {
                Switch(lead, ScoreOf(lead, batch.Time) > limit ? lead.Forecast.Cause : HoldReason.None, batch.Time);
            }

            foreach (SignalState? signal in fresh[first..end])
            {
                if (signal is not null && signal != lead)
                {
                    Switch(signal, ReasonOf(signal, lead, limit, batch.Time), batch.Time);
                }
            }
        }
    }

    // Rovers make little of a satellite without its first carrier, and the legacy messages cannot even send it.
    private static HoldReason ReasonOf(SignalState signal, SignalState lead, float limit, GpsTime time)
    {
        if (ScoreOf(signal, time) > limit + OtherCarrierMarginLog)
        {
            return signal.Forecast.Cause;
        }

        return lead.Held == HoldReason.None ? HoldReason.None : HoldReason.FirstCarrierHeld;
    }

    /// <summary>
    /// The signal that stands for a satellite, because rovers need it most. It is on the first carrier that the satellite has: L1, or G1
    /// for GLONASS and B1I for BeiDou. Of several signals on that carrier, it is the one that SignalChoice ranks first.
    /// </summary>
    private static SignalState? LeadOf(ReadOnlySpan<SignalState> signals)
    {
        SignalState? lead = null;
        foreach (SignalState signal in signals)
        {
            if (lead is null || signal.LeadRank < lead.LeadRank)
            {
                lead = signal;
            }
        }

        return lead;
    }

    private static bool IsAmong(SignalState wanted, ReadOnlySpan<SignalState?> signals)
    {
        foreach (SignalState? signal in signals)
        {
            if (signal == wanted)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The forecast, lowered for a GPS signal that rovers have had for a while, and raised for one that is held back.</summary>
    private static float ScoreOf(SignalState signal, GpsTime time)
    {
        if (signal.Held == HoldReason.None)
        {
            double maturity = signal.Name.System == GnssSystem.Gps ? Math.Min(1, signal.UnbrokenFlow / OldLock) : 0;
            return signal.Forecast.LogCycles - (OldLockMarginLog * (float)maturity);
        }

        // During its least absence, a signal scores as hopeless. That ranks it behind all better ones, and still lets it back when
        // nothing else is left. A signal is "located" if its satellite's direction is known. One that is not cannot be judged, and is
        // passed on like all such signals, so it does not wait.
        float score = signal.Forecast.LogCycles + ReturnMarginLog;
        return time - signal.Switched < MinAbsence && signal.IsLocated ? Math.Max(score, HopelessLogCycles) : score;
    }

    private static void Switch(SignalState signal, HoldReason reason, GpsTime time)
    {
        if ((reason == HoldReason.None) != (signal.Held == HoldReason.None))
        {
            signal.Switched = time;
        }

        signal.Held = reason;
    }

    private void Rank(SignalBatch batch, ReadOnlySpan<SignalState> signals, ReadOnlySpan<SignalState?> fresh)
    {
        int system = (int)batch.System;
        float[] ranked = _ranked[system];
        int count = _rankedTimes[system] == batch.Time ? _rankedCounts[system] : 0;
        for (int satellite = 0; satellite < batch.SatelliteCount && count < MaxRanked; satellite++)
        {
            (int first, int end) = batch.SignalsOf(satellite);
            if (batch.SightAt(satellite) is { SinElevation: >= MinSinElevation }
                && LeadOf(signals[first..end]) is { Phase.IsPresent: true } lead
                && IsAmong(lead, fresh[first..end]))
            {
                float score = ScoreOf(lead, batch.Time);
                int place = count++;
                for (; place > 0 && ranked[place - 1] > score; place--)
                {
                    ranked[place] = ranked[place - 1];
                }

                ranked[place] = score;
            }
        }

        _rankedCounts[system] = count;
        _rankedTimes[system] = batch.Time;
    }

    /// <summary>The score above which a satellite of this batch is held back.</summary>
    private float LimitOf(SignalBatch batch)
    {
        // A limit at the score of the nth best satellite keeps n satellites. It is raised to keep enough for a good fix, but for that no
        // further than hopeless. It goes beyond hopeless only to keep a position possible, or to keep what is nearly as good as the best.
        bool isGps = batch.System == GnssSystem.Gps;
        float enough = Math.Max(ScoreAtRank(MinSatellites, batch.Time), isGps ? GpsScoreAtRank(MinGpsSatellites) : float.NegativeInfinity);
        float lastResort = isGps ? GpsScoreAtRank(PositionSatellites) : ScoreAtRank(PositionSatellites, batch.Time);
        float amongTheBest = ScoreAtRank(YardstickRank, batch.Time) + YardstickMarginLog;
        return Math.Max(Math.Clamp(enough, GoodLogCycles, HopelessLogCycles), Math.Max(lastResort, amongTheBest));
    }

    private float GpsScoreAtRank(int rank)
    {
        const int Gps = (int)GnssSystem.Gps;
        return _rankedCounts[Gps] < rank ? float.PositiveInfinity : _ranked[Gps][rank - 1];
    }

    // No message waits for the rest of its epoch, so the systems that are still to come count as they were an epoch ago.
    private float ScoreAtRank(int rank, GpsTime time)
    {
        Span<int> taken = stackalloc int[GnssSystems.Count];
        float score = float.PositiveInfinity;
        for (int place = 0; place < rank; place++)
        {
            int best = -1;
            score = float.PositiveInfinity;
            for (int system = 0; system < GnssSystems.Count; system++)
            {
                if (taken[system] < _rankedCounts[system] && _ranked[system][taken[system]] < score && Counts((GnssSystem)system, time))
                {
                    best = system;
                    score = _ranked[system][taken[system]];
                }
            }

            if (best < 0)
            {
                break;
            }

            taken[best]++;
        }

        return score;
    }

    // Few rovers fix ambiguities on the other systems.
    private bool Counts(GnssSystem system, GpsTime time) =>
        system is GnssSystem.Gps or GnssSystem.Galileo or GnssSystem.BeiDou
        && time.DistanceTo(_rankedTimes[(int)system]) <= TimeSpan.FromMinutes(1);
}
