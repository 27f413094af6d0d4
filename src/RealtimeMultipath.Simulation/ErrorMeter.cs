using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Simulation;

public readonly record struct PhaseError(Satellite Satellite, Band Band, LookAngle Look, double Millimetres);

public sealed record EpochErrors(GpsTime Time, IReadOnlyList<PhaseError> Phases)
{
    public double RmsMm => Math.Sqrt(Phases.Average(phase => phase.Millimetres * phase.Millimetres));
}

/// <summary>Decodes a simulated station's stream as a rover would receive it, and compares each phase with the truth.</summary>
/// <param name="start">Any time within three days of the stream's start.</param>
public sealed class ErrorMeter(SimulatedStation station, GpsTime start, Action<EpochErrors> onEpoch) : IMessageHandler
{
    private readonly PhaseIndex _index = new();
    private List<PhaseError> _phases = [];
    private GpsTime _time = start;

    public bool Handle(in Message message)
    {
        ReadOnlySpan<byte> payload = message.Data;
        if (_index.Read(message) != IndexResult.Indexed || !MsmLayout.TryRead(payload, message.Type, out MsmLayout layout))
        {
            return false;
        }

        _time = _index.Tag.Near(_time);
        for (int i = 0; i < _index.Satellites.Length; i++)
        {
            SatelliteSlots slots = _index.Satellites[i];
            (double truth, LookAngle look) = station.Truth(slots.Satellite!.Value, _time);
            double rough =
                (Bits.Read(payload, layout.WholeRangeOffset + (i * 8), 8) * Physics.LightMillisecondMetres)
                + _index.RoughRangeMetres(payload, i)!.Value;
            foreach (PhaseSlot slot in _index.Slots.Slice(slots.First, slots.Count))
            {
                double phase = rough + (Bits.ReadSigned(payload, slot.BitOffset, layout.Phase.Width) * layout.Phase.Unit);
                _phases.Add(new PhaseError(slots.Satellite.Value, slot.Band!.Value, look, (phase - truth) * 1000));
            }
        }

        if (!Bits.IsSet(payload, MsmLayout.MoreFollowsOffset))
        {
            onEpoch(new EpochErrors(_time, _phases));
            _phases = [];
        }

        return false;
    }
}
