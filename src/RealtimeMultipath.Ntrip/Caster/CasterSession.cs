using System.Net.Security;
using System.Security.Authentication;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>One connection to the caster: its handshake, its request, and the reply if it gets no stream.</summary>
internal sealed class CasterSession(SessionState session, Binding binding, Admission.Ticket ticket, CasterContext caster)
{
    private readonly CasterLimits _limits = caster.Configuration.Options.Limits;
    private readonly CancellationToken _stop = caster.StopInput.Token;

    public async Task RunAsync()
    {
        try
        {
            if (await AnswerAsync() is { } reply)
            {
                // A table may be long, and the link slow.
                using var deadline = new Deadline(_limits.RequestTime, caster.Time, _stop);
                session.Connection.Send(reply);
                await session.Connection.EndSendingAsync(deadline.Token);
                deadline.Restart(Rover.Linger);
                await session.Connection.ListenAsync(_ => { }, deadline.Token);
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
            session.Refused(limit, overLimit: true);
            using var brief = new Deadline(Rover.Linger, caster.Time, _stop);
            await SecureAsync(brief.Token);

            // Whoever reads a raw port would take words for data.
            return binding.RawMount is null ? Replies.Error(ReplyStyle.Ntrip2, Replies.Unavailable, limit) : null;
        }

        if (binding.RawMount is { } mount)
        {
            caster.Admission.Settle(ticket);
            await new RoverSession(session, caster).ServeRawAsync(mount, binding.Address);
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
            session.Refused("the TLS handshake failed");
            return null;
        }
        catch (OperationCanceledException) when (!_stop.IsCancellationRequested)
        {
            // With no lingering, so that such peers cost nothing once they are turned away.
            byte[] words = ticket.Eviction.IsCancellationRequested
                ? Refuse(Replies.Unavailable, "too many connections")
                : Refuse("408 Request Timeout", "the request took too long");
            session.Connection.Send(words);
            return null;
        }

        caster.Admission.Settle(ticket);
        session.Agent = request?.Agent;
        return request switch
        {
            null => null,
            { Method: "GET" } => await new RoverSession(session, caster).ServeAsync(request),
            { Method: "SOURCE" or "POST" } => await new SourceSession(session, caster).ServeAsync(request),
            _ => Refuse("501 Not Implemented", "the method is not supported"),
        };
    }

    private byte[] Refuse(string status, string reason)
    {
        session.Refused(reason);
        return Replies.Error(ReplyStyle.Ntrip2, status, reason);
    }

    private async Task<Request?> ReadRequestAsync()
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(ticket.Eviction.Token, _stop);
        using var deadline = new Deadline(_limits.RequestTime, caster.Time, either.Token);
        await SecureAsync(deadline.Token);
        return await Request.ReadAsync(new HeadReader(session.Connection.Input, _limits.RequestBytes), caster.Time, deadline.Token);
    }

    private Task SecureAsync(CancellationToken cancellation) => !binding.Tls
        ? Task.CompletedTask
        : session.Connection.SecureAsync(tls => tls.AuthenticateAsServerAsync(
            new SslServerAuthenticationOptions
            {
                ServerCertificateContext = caster.Configuration.Options.Certificate ?? throw new AuthenticationException(),
            },
            cancellation));
}
