using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>Answers a peer that wants to push a stream.</summary>
internal sealed class SourceSession(Visit visit, CasterContext caster)
{
    private readonly CancellationToken _stop = caster.StopInput.Token;
    private readonly TaskCompletionSource<string> _ousted = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <returns>A refusal; null if the stream was taken.</returns>
    public async Task<byte[]?> ServeAsync(Request request)
    {
        visit.Role = "source";
        byte[] Refuse(string reason, byte[] version1, string status)
        {
            visit.Refused(reason);
            return request.Method == "SOURCE" ? version1
                : status == Replies.NeedsLogin ? Replies.Unauthorized(request.Style, request.Mount, reason)
                : Replies.Error(request.Style, status, reason);
        }

        if (caster.Lineup.FindAny(request.Mount)?.Source is not { } source)
        {
            return Refuse("no such mount takes a pushing source", Replies.MountTaken, "404 Not Found");
        }

        // Any user name goes, so failures count against the mount.
        visit.Mount = request.Mount;
        switch (request.Login is { } login
            ? await caster.Gate.CheckAsync(visit.Origin, login with { Name = $":{request.Mount}" }, source.Password, isDecoy: false, _stop)
            : LoginResult.Wrong)
        {
            case LoginResult.Wrong:
                return Refuse("wrong or missing password", Replies.BadPassword, Replies.NeedsLogin);
            case LoginResult.TooManyAttempts:
                return Refuse(Replies.TooManyAttempts, Replies.TryLater, Replies.Unavailable);
        }

        if (await caster.Sources.TakeAsync(source.Sink, () => _ousted.TrySetResult("it logged in again"), _stop) is not { } tenant)
        {
            return Refuse("the mount already has a source", Replies.MountTaken, "409 Conflict");
        }

        string reason = "closed";
        try
        {
            visit.Require(
                now => now.FindAny(request.Mount)?.Source is { } same && same.Sink == source.Sink && same.Password == source.Password,
                why => _ousted.TrySetResult(why));
            await TakeStreamAsync(request, source, tenant);
        }
        catch (Exception e) when (Connection.IsEnd(e))
        {
            reason = _ousted.Task.IsCompleted ? await _ousted.Task : e is NtripException ? e.Message : reason;
        }
        finally
        {
            caster.Sources.Leave(source.Sink);
            visit.Left(reason);
        }

        return null;
    }

    private async Task TakeStreamAsync(Request request, PushSource source, SourceSlots.Tenant tenant)
    {
        _stop.ThrowIfCancellationRequested();
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(_stop);
        var sink = new AnsweringSink(source.Sink, () => tenant.HeardAt = caster.Time.GetTimestamp(), () =>
        {
            visit.Joined();
            visit.Connection.Send(request.Method == "SOURCE" ? Replies.Icy : Replies.Http(request.Style, "200 OK"));
        });
        BodyFraming framing = request.Chunked ? BodyFraming.Chunked : BodyFraming.Plain;
        Task pumping = BodyPump.RunAsync(
            visit.Connection.Input, visit.Connection.Transport, framing, sink, source.NoDataTimeout, caster.Time, ending.Token);
        await Task.WhenAny(pumping, _ousted.Task);
        await ending.CancelAsync();
        await pumping;
    }

    /// <summary>Answers a source only once its sink is ready, so that the mount is online when the source hears of success.</summary>
    private sealed class AnsweringSink(IStreamSink sink, Action heard, Action answer) : IStreamSink
    {
        public async ValueTask ConnectedAsync()
        {
            await sink.ConnectedAsync();
            answer();
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
        {
            heard();
            return sink.WriteAsync(data);
        }

        public void Idle() => sink.Idle();

        public ValueTask DisconnectedAsync() => sink.DisconnectedAsync();
    }
}
