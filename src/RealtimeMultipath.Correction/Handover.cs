using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction;

/// <summary>
/// Joins two corrected copies of one stream without a step. Their correctors may differ in their maps, their orbits, or how far
/// they have ramped. An epoch that both have sent shows by how much, and that difference is ramped out of the second copy.
/// </summary>
public sealed class Handover : IMessageHandler
{
    // Two maps differ by half a wavelength at most. More is no matter of correction.
    private const double MaxMillimetres = 130;

    private readonly PhaseIndex _index = new();
    private readonly PhasePatcher _patcher;
    private readonly RtcmRewriter _stream;
    private readonly TimeSpan _length;
    private readonly bool _coversType20;
    private TimeTag? _first;

    private Handover(AppliedCorrection[] differences, bool coversType20)
    {
        _stream = new RtcmRewriter(this);
        _coversType20 = coversType20;
        CorrectionRule rule = new();
        rule.Ramps.Resume(differences);
        _patcher = new PhasePatcher(rule);
        _length = TimeSpan.FromSeconds(differences.Max(one => Math.Abs(one.Millimetres)) + 1);
    }

    /// <summary>From here on the second copy can pass as it is. Never on RTCM 2, whose parity chain carries an edit on.</summary>
    public bool IsOver { get; private set; }

    /// <param name="sent">The last frames that went out.</param>
    /// <param name="next">The other copy's frames of the same time.</param>
    /// <returns>Null if they agree, or have no epoch in common.</returns>
    public static Handover? Between(ReadOnlySpan<byte> sent, ReadOnlySpan<byte> next)
    {
        Dictionary<Observation, double> ours = new Phases().Read(sent), theirs = new Phases().Read(next);
        KeyValuePair<Observation, double>[] common =
            [.. ours.Where(pair => Math.Abs(theirs.GetValueOrDefault(pair.Key, double.NaN) - pair.Value) <= MaxMillimetres)];

        // Type 20 is corrected only on request, and must otherwise stay as it is.
        bool coversType20 = Array.Exists(common, pair => pair.Key.Type == 20 && theirs[pair.Key] != pair.Value);
        AppliedCorrection[] differences =
        [
            .. common.Where(pair => coversType20 || pair.Key.Type != 20)
                .GroupBy(pair => (pair.Key.Satellite, pair.Key.Band), (_, copies) => copies.Last())
                .Select(pair => new AppliedCorrection(
                    pair.Key.Satellite, pair.Key.Band, Ramps.MillisecondsOf(pair.Key.Tag), (float)(theirs[pair.Key] - pair.Value))),
        ];
        return Array.Exists(differences, one => one.Millimetres != 0) ? new Handover(differences, coversType20) : null;
    }

    /// <summary>Whether the first holds phases, and the second none of them, so that nothing shows how the two copies differ.</summary>
    internal static bool IsBlind(ReadOnlySpan<byte> sent, ReadOnlySpan<byte> next)
    {
        Dictionary<Observation, double> ours = new Phases().Read(sent);
        return ours.Count > 0 && !new Phases().Read(next).Keys.Any(ours.ContainsKey);
    }

    /// <summary>Whether a phase that both hold differs by more than a ramp takes out, as two conversions of one log may.</summary>
    internal static bool IsUnbridgeable(ReadOnlySpan<byte> sent, ReadOnlySpan<byte> next)
    {
        Dictionary<Observation, double> ours = new Phases().Read(sent);
        return new Phases().Read(next)
            .Any(theirs => ours.TryGetValue(theirs.Key, out double millimetres) && Math.Abs(theirs.Value - millimetres) > MaxMillimetres);
    }

    /// <param name="frames">Whole ones.</param>
    public byte[] Push(ReadOnlySpan<byte> frames)
    {
        // An RTCM 2 frame may begin in the byte that ends the one before, and a flush would lose that beginning.
        byte[] ready = _stream.Push(frames).Edited.ToArray();
        return _stream.Format == RtcmFormat.Rtcm2 ? ready : [.. ready, .. _stream.Flush().Edited];
    }

    bool IMessageHandler.Handle(in Message message)
    {
        if (_index.Read(message) != IndexResult.Indexed || (message.Type == 20 && !_coversType20))
        {
            return false;
        }

        _first ??= _index.Tag;
        TimeSpan apart = (_index.Tag.Offset - _first.Value.Offset).Duration();
        IsOver |= message.Format == RtcmFormat.Rtcm3 && _first.Value.System == _index.Tag.System
            && apart > _length && _index.Tag.Period - apart > _length;
        return _patcher.Fade(message.Body, _index, Outcome.NoMap);
    }

    private readonly record struct Observation(int Type, TimeTag Tag, Satellite Satellite, Band Band, byte SignalId);

    /// <summary>The phase fields of some frames, in millimetres and in the order of the stream.</summary>
    private sealed class Phases : IMessageHandler
    {
        private readonly PhaseIndex _index = new();
        private readonly Dictionary<Observation, double> _millimetres = [];

        public Dictionary<Observation, double> Read(ReadOnlySpan<byte> frames)
        {
            new RtcmRewriter(this).Push(frames);
            return _millimetres;
        }

        public bool Handle(in Message message)
        {
            foreach (SatelliteSlots one in _index.Read(message) == IndexResult.Indexed ? _index.Satellites : [])
            {
                foreach (PhaseSlot slot in _index.Slots.Slice(one.First, one.Count))
                {
                    long raw = Bits.ReadSigned(message.Body, slot.BitOffset, _index.Field.Width);
                    if (one.Satellite is { } satellite && slot.Band is { } band && _index.Field.IsValid(raw))
                    {
                        // A GLONASS channel does not matter: the same wavelength turns the difference back into cycles.
                        _millimetres[new Observation(message.Type, _index.Tag, satellite, band, slot.SignalId)] =
                            1000 * raw * _index.Field.Unit * (_index.Field.InCycles ? band.WavelengthMetres() : 1);
                    }
                }
            }

            return false;
        }
    }
}
