using System.Buffers;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Rtcm.Logs;

/// <summary>Writes a log's epochs as MSM7, in as many messages as each system needs.</summary>
internal sealed class EpochEncoder(LogOptions options, ILogListener listener)
{
    private const int MsmKind = 7;
    private const int MaxCells = 64;
    private const int SignalIds = 32;

    // The clock is not known to be steered.
    private const int UnknownClockSteering = 2;

    private readonly PhaseFitter _fitter = new(options.RestartsLocks);

    // For each signal its satellite, its MSM id and its place in the epoch, in one number that sorts in that order.
    private readonly int[] _order = new int[LogEpoch.MaxSignals];

    // A message waits until it is known whether another follows it.
    private ObservationMessage _message = new();
    private ObservationMessage _waiting = new();
    private bool _isWaiting;

    /// <returns>False if no signal could be written.</returns>
    public bool Write(LogEpoch epoch, IBufferWriter<byte> output)
    {
        ReadOnlySpan<int> rest = Sort(epoch.Signals);
        while (!rest.IsEmpty)
        {
            int count = CountForOneMessage(rest, epoch.Signals);
            Fill(rest[..count], epoch);
            rest = rest[count..];
            if (_message.SignalCount > 0)
            {
                WriteWaiting(moreFollows: true, output);
                (_message, _waiting) = (_waiting, _message);
                _isWaiting = true;
            }
        }

        bool hasWritten = _isWaiting;
        WriteWaiting(moreFollows: false, output);
        return hasWritten;
    }

    private static int PlaceOf(int key) => key % LogEpoch.MaxSignals;

    private static int SignalOf(int key) => key / LogEpoch.MaxSignals % SignalIds;

    private static int SatelliteOf(int key) => key / LogEpoch.MaxSignals / SignalIds;

    private static GnssSystem SystemOf(int key, ReadOnlySpan<ObservedSignal> signals) =>
        signals[PlaceOf(key)].Satellite.GetValueOrDefault().System;

    private static int CountOfFirstSatellite(ReadOnlySpan<int> keys)
    {
        int count = 1;
        while (count < keys.Length && SatelliteOf(keys[count]) == SatelliteOf(keys[0]))
        {
            count++;
        }

        return count;
    }

    /// <summary>Whole satellites of one system, as many as the cell mask has room for.</summary>
    private static int CountForOneMessage(ReadOnlySpan<int> keys, ReadOnlySpan<ObservedSignal> signals)
    {
        GnssSystem system = SystemOf(keys[0], signals);
        uint signalMask = 0;
        int count = 0;
        for (int satellites = 1; count < keys.Length && SystemOf(keys[count], signals) == system; satellites++)
        {
            ReadOnlySpan<int> ofSatellite = keys.Slice(count, CountOfFirstSatellite(keys[count..]));
            foreach (int key in ofSatellite)
            {
                signalMask |= 1u << SignalOf(key);
            }

            if (satellites * uint.PopCount(signalMask) > MaxCells)
            {
                break;
            }

            count += ofSatellite.Length;
        }

        return count;
    }

    private static double FirstCodeMetres(ReadOnlySpan<int> keys, ReadOnlySpan<ObservedSignal> signals)
    {
        foreach (int key in keys)
        {
            if (!double.IsNaN(signals[PlaceOf(key)].CodeMetres))
            {
                return signals[PlaceOf(key)].CodeMetres;
            }
        }

        return double.NaN;
    }

    private Span<int> Sort(ReadOnlySpan<ObservedSignal> signals)
    {
        int count = 0;
        for (int place = 0; place < signals.Length; place++)
        {
            ref readonly ObservedSignal signal = ref signals[place];
            if (signal.Satellite is { } satellite && MsmSignals.IdOf(satellite.System, signal.BandDigit, signal.Attribute) is { } id)
            {
                _order[count++] = (((satellite.Index * SignalIds) + id - 1) * LogEpoch.MaxSignals) + place;
            }
            else
            {
                listener.OnLeftOut(LogOmission.UnknownSignal);
            }
        }

        Span<int> keys = _order.AsSpan(0, count);
        keys.Sort();
        return keys;
    }

    private void Fill(ReadOnlySpan<int> keys, LogEpoch epoch)
    {
        _message.Start(ObservationFormat.MsmType(SystemOf(keys[0], epoch.Signals), MsmKind), epoch.Time);
        _message.ClockSteering = UnknownClockSteering;
        while (!keys.IsEmpty)
        {
            int count = CountOfFirstSatellite(keys);
            AddSatellite(keys[..count], epoch);
            keys = keys[count..];
        }
    }

    private void AddSatellite(ReadOnlySpan<int> keys, LogEpoch epoch)
    {
        double rangeMetres = FirstCodeMetres(keys, epoch.Signals);
        int previousTrack = -1;
        foreach (int key in keys)
        {
            int track = key / LogEpoch.MaxSignals;
            AddResult result;
            if (track == previousTrack)
            {
                result = AddResult.NoPlace;
            }
            else if (double.IsNaN(rangeMetres))
            {
                result = AddResult.Unfit;
            }
            else
            {
                result = _message.Add(_fitter.Fit(track, epoch.Signals[PlaceOf(key)], rangeMetres, epoch));
            }

            previousTrack = track;
            if (result != AddResult.Added)
            {
                listener.OnLeftOut(result == AddResult.NoPlace ? LogOmission.UnknownSignal : LogOmission.UnfitSignal);
            }
        }
    }

    private void WriteWaiting(bool moreFollows, IBufferWriter<byte> output)
    {
        if (_isWaiting)
        {
            _waiting.MoreFollows = moreFollows;
            output.Advance(_waiting.WriteFrame(output.GetSpan(ObservationMessage.MaxFrameBytes)));
            _isWaiting = false;
        }
    }
}
