using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>Answers a peer that wants to push a stream.</summary>
internal sealed class SourceSession(SessionState session, CasterContext caster)
{
    private readonly CancellationToken _stop = caster.StopInput.Token;
    private readonly TaskCompletionSource<string> _evicted = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <returns>A refusal; null if the stream was taken.</returns>
    public async Task<byte[]?> ServeAsync(Request request)
    {
        session.Role = "source";
        byte[] Refuse(string reason, byte[] version1, string status)
        {
            session.Refused(reason);
            if (request.Method == "SOURCE")
            {
                return version1;
            }

            return status == Replies.NeedsLogin
                ? Replies.Unauthorized(request.Style, request.Mount, reason)
                : Replies.Error(request.Style, status, reason);
        }

        if (caster.Configuration.FindAny(request.Mount)?.Source is not { } source)
        {
            return Refuse("no such mount takes a pushing source", Replies.MountTaken, "404 Not Found");
        }

        // Any user name goes, so failures count against the mount.
        session.Mount = request.Mount;
        switch (request.Login is { } login
            ? await caster.Authenticator.CheckAsync(
                session.Origin, login with { Name = $":{request.Mount}" }, source.Password, isDecoy: false, _stop)
            : LoginResult.Wrong)
        {
            case LoginResult.Wrong:
                return Refuse("wrong or missing password", Replies.BadPassword, Replies.NeedsLogin);
            case LoginResult.TooManyAttempts:
                return Refuse(Replies.TooManyAttempts, Replies.TryLater, Replies.Unavailable);
        }

        if (await caster.Sources.TakeAsync(source.Sink, () => _evicted.TrySetResult("it logged in again"), _stop) is not { } slot)
        {
            return Refuse("the mount already has a source", Replies.MountTaken, "409 Conflict");
        }

        string reason = "closed";
        try
        {
            session.Require(
                now => now.FindAny(request.Mount)?.Source is { } same && same.Sink == source.Sink && same.Password == source.Password,
                why => _evicted.TrySetResult(why));
            await TakeStreamAsync(request, source, slot);
        }
        catch (Exception e) when (Connection.IsEnd(e))
        {
            if (_evicted.Task.IsCompleted)
            {
                reason = await _evicted.Task;
            }
            else if (e is NtripException)
            {
                reason = e.Message;
            }
        }
        finally
        {
            caster.Sources.Leave(source.Sink);
            session.Left(reason);
        }

        return null;
    }

    private async Task TakeStreamAsync(Request request, PushSource source, SourceSlots.Slot slot)
    {
        _stop.ThrowIfCancellationRequested();
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(_stop);

        // Only once the sink is ready, so that the mount is online when the source hears of success.
        void Answer()
        {
            session.Joined();
            session.Connection.Send(request.Method == "SOURCE" ? Replies.Icy : Replies.Http(request.Style, "200 OK"));
        }

        ObservedSink sink = new(source.Sink, Answer, () => slot.HeardAt = caster.Time.GetTimestamp());
        BodyFraming framing = request.Chunked ? BodyFraming.Chunked : BodyFraming.Plain;
        Task pumping = BodyPump.RunAsync(
            session.Connection.Input, session.Connection.Transport, framing, sink, source.NoDataTimeout, caster.Time, ending.Token);
        await Task.WhenAny(pumping, _evicted.Task);
        await ending.CancelAsync();
        await pumping;
    }
}
