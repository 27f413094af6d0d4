using System.Runtime.CompilerServices;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Correction;

// The work that is done between epochs. A prepared message only has its ranges checked and its phases patched while it waits.
public sealed partial class Corrector
{
    private ExpectedEpoch? _expected;
    private GpsTime? _passedTime;

    /// <summary>Observation messages that came as <see cref="Prepare"/> expected.</summary>
    public long PreparedFrames { get; private set; }

    /// <summary>
    /// Call it once the output has been sent, to have the next epoch's corrections ready before it comes. The bytes are the same
    /// without it. Counts, the sky and the listener hear of a prepared message only at the next call of any kind.
    /// </summary>
    public void Prepare()
    {
        CatchUp();
        TakeChanges();
        _expected ??= new ExpectedEpoch();
        try
        {
            int revision = _orbits.Revision;
            foreach (ExpectedMessage expected in _expected.Messages)
            {
                if (_time is { } latest && _expected.IsDue(expected, latest, revision))
                {
                    expected.Revision = Predict(expected) ? revision : null;
                }
            }
        }
        catch (Exception e) when (OnFault is not null)
        {
            // The message is computed when it comes, and the fault is dealt with then.
            OnFault(e);
        }
    }

    private bool Predict(ExpectedMessage expected)
    {
        expected.Advance();
        if (_date.Predict(expected.Index.Tag) is not { } time || time != expected.NextTime)
        {
            return false;
        }

        Span<OrbitChoice> choices = ChoicesFor(expected.Index);
        (expected.Time, expected.RangeCount) = (time, choices.Length);
        if (!_chooser.Predict(choices, expected.ExpectedMetres, time, _horizon.Position, _orbits) || !Locate(expected.Lookups))
        {
            return false;
        }

        expected.ChangeCount = _patcher.Predict(expected.Index, expected.Lookups, _map, expected.Changes);
        return true;
    }

    /// <returns>False if the message must be computed.</returns>
    private bool TryPass(in Message message, out bool changed)
    {
        changed = false;
        if (_expected?.IsInert(message) == true)
        {
            _expected.Passed.Add(new PassedMessage(message.End, message.Data.Length));
            return true;
        }

        if (_expected?.Find(message, _orbits.Revision) is not { } expected
            || !_date.IsNear(expected.Time)
            || !_chooser.Confirms(expected.ExpectedMetres, expected.Index, message.Data, expected.Time, out bool hasClock))
        {
            return false;
        }

        (expected.Revision, _passedTime) = (null, expected.Time);
        _expected.Passed.Add(new PassedMessage(message.End, message.Data.Length, expected, hasClock));
        changed = PhasePatcher.Patch(message.Data, expected.Index.Field, expected.Changes);
        return true;
    }

    private void CatchUp()
    {
        if (_expected is { Passed.Count: > 0 })
        {
            CatchUp(_expected.Passed);
        }
    }

    // All that computing the messages would have done besides patching them.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CatchUp(List<PassedMessage> passed)
    {
        foreach ((long end, int payloadBytes, ExpectedMessage? prepared, bool hasClock) in passed)
        {
            try
            {
                if (prepared is not null)
                {
                    CatchUp(Stream.MessageAt(end, payloadBytes, isEdited: false), prepared, hasClock);
                }

                Listener?.OnMessage(Stream.MessageAt(end, payloadBytes, isEdited: true), prepared?.Index, _time);
            }
            catch (Exception e) when (OnFault is not null)
            {
                OnFault(e);
            }
        }

        passed.Clear();
        _passedTime = null;
    }

    private void CatchUp(in Message raw, ExpectedMessage prepared, bool hasClock)
    {
        GpsTime time = _date.Resolve(prepared.Index.Tag);
        if (hasClock && prepared.RangeCount > 0 && prepared.Index.Satellites[0].Satellite is { } first)
        {
            _orbits.NoteCheckable(first.System);
        }

        _patcher.Advance(raw.Body, prepared.Index, prepared.Lookups, _map);
        prepared.Note(prepared.Index.Tag, time);
        (_time, PreparedFrames) = (time, PreparedFrames + 1);
        Listener?.OnRawObservation(raw, time, IsDated(time));
    }
}
