using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>Answers a peer that wants a stream or the sourcetable.</summary>
internal sealed class RoverSession(SessionState session, CasterContext caster)
{
    private readonly CasterConfiguration _configuration = caster.Configuration;

    /// <returns>A refusal or a sourcetable; null if the stream was served.</returns>
    public async Task<byte[]?> ServeAsync(Request request)
    {
        session.Role = "rover";
        if (request.Mount.Length == 0)
        {
            return await TableAsync(request);
        }

        Offer? offer = _configuration.Find(request.Mount);
        session.Mount = offer?.Mount.Name;
        if (offer is not { Mount.IsOnline: true })
        {
            string reason = offer is null ? "no such mount" : "the mount is offline";
            session.Refused(reason);
            return request.Style == ReplyStyle.Ntrip1
                ? Replies.Table(request.Style, Sourcetable.Body(_configuration.Records(_ => true)))
                : Replies.Error(request.Style, "404 Not Found", reason);
        }

        if (_configuration.Options.IsOpen(request.Mount))
        {
            await StreamAsync(offer, request, now => now.Permits(null, request.Mount));
            return null;
        }

        (User? user, byte[]? refusal) = await LogInAsync(request);
        if (user is null)
        {
            return refusal;
        }

        if (!user.MayRead(request.Mount))
        {
            // Rovers show 401 as a login problem, and few know what to make of 403.
            session.Refused("the user may not read this mount");
            return Replies.Unauthorized(request.Style, request.Mount, "this login may not read this mount");
        }

        if (!caster.Authenticator.TryEnter(user))
        {
            return Refuse(request, "too many connections with this login");
        }

        await StreamAsync(offer, request, now => now.Permits(user, request.Mount), () => caster.Authenticator.Leave(user));
        return null;
    }

    public async Task ServeRawAsync(string mount, HostPort port)
    {
        session.Role = "rover";
        session.Mount = mount;
        if (_configuration.Find(mount) is { Mount.IsOnline: true } offer)
        {
            await StreamAsync(offer, null, now => now.Find(mount)?.TcpListen.Contains(port) == true);
        }
        else
        {
            session.Refused("the mount is offline");
        }
    }

    private async Task<byte[]> TableAsync(Request request)
    {
        var query = new TableQuery(request.Query);
        if (query is { IsMalformed: true, IsStrict: true })
        {
            session.Refused("the sourcetable filter is not valid");
            return Replies.Error(request.Style, "400 Bad Request", "the sourcetable filter is not valid");
        }

        (User? user, byte[]? refusal) =
            query.OnlyPermitted && request.Login is not null && _configuration.Options.Users.Count > 0
                ? await LogInAsync(request)
                : default;
        if (refusal is not null)
        {
            return refusal;
        }

        session.GotTable();
        return Replies.Table(
            request.Style,
            Sourcetable.Body(query.Select(_configuration.Records(mount => !query.OnlyPermitted || _configuration.Permits(user, mount)))));
    }

    private async Task<(User? User, byte[]? Refusal)> LogInAsync(Request request)
    {
        LoginResult result = LoginResult.Wrong;
        User? user = null;
        if (request.Login is { } login)
        {
            user = _configuration.FindUser(login.Name);
            session.User = user?.Name;
            result = await caster.Authenticator.CheckAsync(
                session.Origin,
                login,
                user?.Password ?? _configuration.Decoy,
                user is null,
                caster.StopInput.Token);
        }

        if (result != LoginResult.Wrong)
        {
            return result == LoginResult.Right ? (user, null) : (null, Refuse(request, Replies.TooManyAttempts));
        }

        string faultOfLogin = user is null ? "unknown user" : "wrong password";
        session.Refused(request.Login is null ? "no login" : faultOfLogin);
        return (null, Replies.Unauthorized(request.Style, request.Mount, "wrong or missing login"));
    }

    private byte[] Refuse(Request request, string reason)
    {
        session.Refused(reason);
        return Replies.Error(request.Style, Replies.Unavailable, reason);
    }

    /// <param name="request">Null on a raw port.</param>
    private async Task StreamAsync(Offer offer, Request? request, Predicate<CasterConfiguration> permitted, Action? leave = null)
    {
        bool chunked = _configuration.Options.Chunked && request?.Style == ReplyStyle.Ntrip2;
        var rover = new Rover(session.Connection, chunked, caster.Time)
        {
            StationMessagesFirst = offer.StationMessagesFirst,
            Switched = station => session.Switched(station.Name),
        };
        if (request?.Position is { } position)
        {
            rover.Locate(position);
        }

        string reason = "closed";
        try
        {
            session.Require(now => now.Find(offer.Mount.Name)?.Mount == offer.Mount && permitted(now), rover.Finish);
            Task<string> running = rover.RunAsync(
                offer.Mount,
                request is null ? [] : Replies.Stream(request.Style, chunked),
                caster.Abort.Token);
            session.Joined();
            session.Rover = rover;
            reason = await running;
        }
        finally
        {
            leave?.Invoke();
            session.Left(reason);
        }
    }
}
