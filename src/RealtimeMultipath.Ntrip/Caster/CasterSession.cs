using System.Net.Security;
using System.Security.Authentication;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>One connection to the caster: its handshake, its request, and the last words if it gets no stream.</summary>
internal sealed class CasterSession(Visit visit, Door door, Admission.Ticket ticket, CasterContext caster)
{
    private readonly CasterLimits _limits = caster.Lineup.Options.Limits;
    private readonly CancellationToken _stop = caster.StopInput.Token;

    public async Task RunAsync()
    {
        try
        {
            if (await AnswerAsync() is { } lastWords)
            {
                // A table may be long, and the link slow.
                using var deadline = new Deadline(_limits.RequestTime, caster.Time, _stop);
                visit.Connection.Send(lastWords);
                await visit.Connection.EndSendingAsync(deadline.Token);
                deadline.Restart(Rover.Linger);
                await visit.Connection.ListenAsync(_ => { }, deadline.Token);
            }
        }
        catch (Exception e) when (Connection.IsEnd(e))
        {
            // Peers vanish all the time.
        }
    }

    /// <returns>A refusal or a sourcetable; null if there is nothing more to say.</returns>
    private async Task<byte[]?> AnswerAsync()
    {
        if (ticket.Refusal is { } limit)
        {
            visit.Refused(limit, overLimit: true);
            using var brief = new Deadline(Rover.Linger, caster.Time, _stop);
            await SecureAsync(brief.Token);

            // Whoever reads a raw port would take words for data.
            return door.RawMount is null ? Replies.Error(ReplyStyle.Ntrip2, Replies.Unavailable, limit) : null;
        }

        if (door.RawMount is { } mount)
        {
            caster.Admission.Settle(ticket);
            await new RoverSession(visit, caster).ServeRawAsync(mount, door.Address);
            return null;
        }

        Request? request;
        try
        {
            request = await ReadRequestAsync();
        }
        catch (NtripException e)
        {
            return Refuse("400 Bad Request", e.Message);
        }
        catch (AuthenticationException)
        {
            visit.Refused("the TLS handshake failed");
            return null;
        }
        catch (OperationCanceledException) when (!_stop.IsCancellationRequested)
        {
            // With no lingering, so that such peers cost nothing once they are turned away.
            byte[] words = ticket.Eviction.IsCancellationRequested
                ? Refuse(Replies.Unavailable, "too many connections")
                : Refuse("408 Request Timeout", "the request took too long");
            visit.Connection.Send(words);
            return null;
        }

        caster.Admission.Settle(ticket);
        visit.Agent = request?.Agent;
        return request switch
        {
            null => null,
            { Method: "GET" } => await new RoverSession(visit, caster).ServeAsync(request),
            { Method: "SOURCE" or "POST" } => await new SourceSession(visit, caster).ServeAsync(request),
            _ => Refuse("501 Not Implemented", "the method is not supported"),
        };
    }

    private byte[] Refuse(string status, string reason)
    {
        visit.Refused(reason);
        return Replies.Error(ReplyStyle.Ntrip2, status, reason);
    }

    private async Task<Request?> ReadRequestAsync()
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(ticket.Eviction.Token, _stop);
        using var deadline = new Deadline(_limits.RequestTime, caster.Time, either.Token);
        await SecureAsync(deadline.Token);
        return await Request.ReadAsync(new HeadReader(visit.Connection.Input, _limits.RequestBytes), caster.Time, deadline.Token);
    }

    private Task SecureAsync(CancellationToken cancellation) => !door.Tls
        ? Task.CompletedTask
        : visit.Connection.SecureAsync(tls => tls.AuthenticateAsServerAsync(
            new SslServerAuthenticationOptions
            {
                ServerCertificateContext = caster.Lineup.Options.Certificate ?? throw new AuthenticationException(),
            },
            cancellation));
}
