using System.Runtime.CompilerServices;
using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Correction.Preparing;

/// <summary>
/// Keeps the rule's results for the messages that a stream is expected to send next. Such a message only has its ranges checked and
/// its plan written while it waits. The decoder, the ramps, the counts and the listener hear of it after it has left.
/// </summary>
internal sealed class PlanCache(StreamDecoder decoder, PhasePatcher patcher, RtcmRewriter stream)
{
    private readonly ExpectedEpoch _expected = new();
    private readonly List<PassedMessage> _passed = new(ExpectedEpoch.MaxMessages);

    /// <summary>Observation messages that came as expected.</summary>
    public long PreparedFrames { get; private set; }

    /// <summary>Whether <see cref="CatchUp"/> is due. It must come before the stream's next input, and before any decoding.</summary>
    public bool IsBehind => _passed.Count > 0;

    /// <summary>The time of the latest observation that has passed, until the decoder has heard of it.</summary>
    public GpsTime? PassedTime { get; private set; }

    /// <summary>Plans the messages that are due next.</summary>
    /// <param name="fit">Why the map does not apply to the station, or <see cref="Outcome.Corrected"/> if it does.</param>
    public void Prepare(Outcome fit)
    {
        if (decoder.Time is not { } latest)
        {
            return;
        }

        // Read first, so that an orbit which another station adds meanwhile outdates the plans.
        int revision = decoder.Revision;
        foreach (ExpectedMessage expected in _expected.Messages)
        {
            if (_expected.IsDue(expected, latest, revision))
            {
                expected.Revision = TryPlan(expected, fit) ? revision : null;
            }
        }
    }

    /// <summary>Lets a message through if it bears on no correction, or patches it if it is as expected.</summary>
    /// <returns>False if it must be decoded.</returns>
    public bool TryPass(in Message message, out bool changed)
    {
        changed = false;
        if (_expected.IsInert(message))
        {
            _passed.Add(new PassedMessage(message.End, message.Data.Length));
            return true;
        }

        if (_expected.Find(message, decoder.Revision) is not { } expected
            || !decoder.Confirms(message.Data, expected.Index, expected.Time, expected.ExpectedMetres, out bool hasClock))
        {
            return false;
        }

        expected.Revision = null;
        PassedTime = expected.Time;
        _passed.Add(new PassedMessage(message.End, message.Data.Length, expected, hasClock));
        changed = expected.Plan.WriteTo(message.Data, expected.Index.Field);
        return true;
    }

    /// <summary>Does all that was put off for the messages that have passed.</summary>
    /// <param name="onFault">If set, it is told of an exception, which then is not thrown.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void CatchUp(IStreamListener? listener, Action<Exception>? onFault)
    {
        foreach (PassedMessage passed in _passed)
        {
            try
            {
                if (passed.Prepared is { } prepared)
                {
                    Commit(stream.MessageAt(passed.End, passed.PayloadBytes, isEdited: false), prepared, passed.HasClock);
                }

                Message sent = stream.MessageAt(passed.End, passed.PayloadBytes, isEdited: true);
                listener?.OnMessage(sent, passed.Prepared?.Index, decoder.Time);
            }
            catch (Exception e) when (onFault is not null)
            {
                onFault(e);
            }
        }

        _passed.Clear();
        PassedTime = null;
    }

    /// <summary>Hears of a message that did not pass, once it is decoded and before it is patched.</summary>
    public void Learn(in Message message, MessageKind kind)
    {
        switch (kind)
        {
            case MessageKind.Phases:
                _expected.Discard(decoder.Index);
                _expected.Note(message, decoder.Index, decoder.Time!.Value);
                break;
            case MessageKind.Ranges:
                _expected.Discard(decoder.Index);
                break;
            case MessageKind.Other:
                _expected.NoteRepeat(message);
                break;
        }
    }

    /// <summary>The map, the station or the decoder's date is no longer what the plans were made with.</summary>
    public void DiscardAll() => _expected.DiscardAll();

    private bool TryPlan(ExpectedMessage expected, Outcome fit)
    {
        expected.Advance();
        expected.Time = expected.NextTime!.Value;
        if (!decoder.TryForesee(expected.Index, expected.Time, expected.ExpectedMetres))
        {
            return false;
        }

        // Each message's sky is judged by itself. One that fails would move ramps otherwise than another with the same signals expects.
        ReadOnlySpan<Sighting> sightings = decoder.Locate(fit);
        if (decoder.IsWrongSky)
        {
            return false;
        }

        patcher.Plan(expected.Index, sightings, expected.Plan);
        return true;
    }

    private void Commit(in Message raw, ExpectedMessage prepared, bool hasClock)
    {
        patcher.Commit(raw.Body, prepared.Index, prepared.Plan);
        prepared.Note(prepared.Index.Tag, prepared.Time);
        PreparedFrames++;
        decoder.TakeForeseen(raw, prepared.Index, hasClock);
    }

    /// <summary>A message that has left, and that <see cref="CatchUp"/> has yet to deal with.</summary>
    /// <param name="Prepared">Null if it holds no phases.</param>
    /// <param name="HasClock">Its ranges gave the receiver's clock.</param>
    private readonly record struct PassedMessage(long End, int PayloadBytes, ExpectedMessage? Prepared = null, bool HasClock = false);
}
