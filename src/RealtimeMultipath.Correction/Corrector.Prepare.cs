using System.Runtime.CompilerServices;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Correction;

// The work that is done between epochs. A prepared message only has its ranges checked and its phases patched while it waits.
public sealed partial class Corrector
{
    private ExpectedEpoch? _expected;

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
                    expected.Revision = Foresee(expected) ? revision : null;
                }
            }
        }
        catch (Exception e) when (OnFault is not null)
        {
            // The message is computed when it comes, and the fault is dealt with then.
            OnFault(e);
        }
    }

    private bool Foresee(ExpectedMessage expected)
    {
        expected.Advance();
        if (_date.Foresee(expected.Index.Tag) is not { } time || time != expected.NextTime)
        {
            return false;
        }

        Span<OrbitChoice> choices = ChoicesFor(expected.Index);
        (expected.Time, expected.RangeCount) = (time, choices.Length);
        if (!_chooser.Foresee(choices, expected.ExpectedMetres, time, _horizon.Position, _orbits) || !Locate(expected.Sights))
        {
            return false;
        }

        expected.ChangeCount = _patcher.Foresee(expected.Index, expected.Sights, _map, expected.Changes);
        return true;
    }

    /// <returns>Null if the message must be computed.</returns>
    private ExpectedMessage? Recognise(in Message message)
    {
        if (_expected?.Find(message, _orbits.Revision) is not { } expected
            || !_date.IsNear(expected.Time)
            || !_chooser.Confirms(expected.ExpectedMetres, expected.Index, message.Data, expected.Time, out bool hasClock))
        {
            return null;
        }

        (expected.Revision, expected.Arrival) = (null, (message.End, hasClock));
        _expected.Arrived.Add(expected);
        return expected;
    }

    private void CatchUp()
    {
        if (_expected is { Arrived.Count: > 0 })
        {
            CatchUp(_expected.Arrived);
        }
    }

    // All that computing the messages would have done besides patching them.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CatchUp(List<ExpectedMessage> arrived)
    {
        foreach (ExpectedMessage expected in arrived)
        {
            Message raw = Stream.Recall(expected.Arrival.End, expected.PayloadBytes, isEdited: false);
            GpsTime time = (_time = _date.Resolve(expected.Index.Tag)).Value;
            if (expected is { Arrival.HasClock: true, RangeCount: > 0 } && expected.Index.Satellites[0].Satellite is { } first)
            {
                _orbits.NoteCheckable(first.System);
            }

            _patcher.Advance(raw.Body, expected.Index, expected.Sights, _map);
            expected.Note(expected.Index.Tag, time);
            PreparedFrames++;
            try
            {
                Listener?.OnRawObservation(raw, time, IsDated(time));
                Listener?.OnMessage(Stream.Recall(raw.End, expected.PayloadBytes, isEdited: true), expected.Index, time);
            }
            catch (Exception e) when (OnFault is not null)
            {
                OnFault(e);
            }
        }

        arrived.Clear();
    }
}
