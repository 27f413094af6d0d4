using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Simulation.Signals;

internal readonly record struct SignalMeasurement(double CodeMetres, double PhaseMetres, double StrengthDbHz, bool LostLock = false);

internal sealed record Measurement(Satellite Satellite, SignalMeasurement[] Signals);

/// <summary>Encodes MSM6, which has the finest phase and needs no Doppler. Every satellite has every signal.</summary>
internal static class MsmWriter
{
    // Two hours, since a simulated satellite is taken to have been tracked from before its first epoch.
    private const double LongLockMilliseconds = 7_340_032;
    private const double StrengthStepDbHz = 1.0 / 16;

    // Stations are simulated side by side.
    [ThreadStatic]
    private static ObservationMessage? _message;

    /// <returns>The payload.</returns>
    public static byte[] Encode(Constellation constellation, GpsTime time, IReadOnlyList<Measurement> measurements, bool moreFollows)
    {
        GnssSystem system = constellation.System;
        ObservationMessage message = _message ??= new ObservationMessage();
        message.Start(ObservationFormat.MsmType(system, kind: 6), time);
        message.MoreFollows = moreFollows;
        foreach (int id in constellation.SignalIds)
        {
            message.TryAnnounce(MsmSignals.DigitOf(system, id), MsmSignals.AttributeOf(system, id));
        }

        foreach (Measurement measurement in measurements)
        {
            for (int signal = 0; signal < constellation.SignalIds.Length; signal++)
            {
                Add(message, measurement.Satellite, constellation.SignalIds[signal], measurement.Signals[signal]);
            }
        }

        byte[] payload = new byte[message.PayloadBytes];
        message.WritePayload(payload);
        return payload;
    }

    private static void Add(ObservationMessage message, Satellite satellite, int signalId, SignalMeasurement values)
    {
        char digit = MsmSignals.DigitOf(message.System, signalId);
        char attribute = MsmSignals.AttributeOf(message.System, signalId);
        AddResult result = message.Add(new ObservedSignal(satellite, digit, attribute)
        {
            CodeMetres = values.CodeMetres,
            PhaseMetres = values.PhaseMetres,
            LockMilliseconds = values.LostLock ? 0 : LongLockMilliseconds,
            StrengthDbHz = Math.Floor(values.StrengthDbHz / StrengthStepDbHz) * StrengthStepDbHz,
        });
        if (result != AddResult.Added)
        {
            throw new InvalidOperationException($"MSM6 cannot take signal {digit}{attribute} of {satellite}: {result}.");
        }
    }
}
