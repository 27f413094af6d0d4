using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A caster on loopback with the habits of public ones. It shares no code with ours, and answers in NTRIP 1.</summary>
internal sealed class HabitCaster : IDisposable
{
    public const string Table = "the sourcetable";
    public const string Unauthorized = "HTTP/1.0 401 Unauthorized\r\n\r\n";

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly List<string> _records = [];
    private readonly Dictionary<string, byte[]> _streams = [];
    private readonly ConcurrentDictionary<string, Peer> _latestCallers = [];
    private readonly List<Peer> _peers = [];
    private readonly List<Peer> _counted = [];

    public HabitCaster()
    {
        _listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>The answer to a user name and a mount: null grants the stream, and <see cref="Table"/> sends that.</summary>
    public Func<string?, string, string?> Gate { get; set; } = (_, _) => null;

    /// <summary>Streams at once. One that was hung up on counts until <see cref="NoticeHangUps"/>.</summary>
    public int Limit { get; set; } = int.MaxValue;

    public string ReplyOverLimit { get; set; } = "";

    /// <summary>The mount of each call that got no stream.</summary>
    public ConcurrentQueue<string> Failures { get; } = [];

    public ConcurrentQueue<string> Granted { get; } = [];

    /// <param name="stream">Sent at once to each caller. If empty, the caller is granted, and then hung up on.</param>
    public void Add(string record, byte[] stream)
    {
        _records.Add(record);
        _streams[record.Split(';')[1]] = stream;
    }

    /// <summary>Goes on with a stream, for its latest caller. As on a real caster, it is lost if nobody listens.</summary>
    public async Task Send(string mount, byte[] more)
    {
        if (_latestCallers.TryGetValue(mount, out Peer? caller))
        {
            await Record.ExceptionAsync(() => caller.Say(more));
        }
    }

    /// <summary>Waits until at least one caller has hung up, and counts those no longer.</summary>
    public async Task NoticeHangUps()
    {
        Dictionary<Peer, Task<string>> ends;
        lock (_counted)
        {
            ends = _counted.ToDictionary(peer => peer, peer => peer.Heard.End());
        }

        await Task.WhenAny(ends.Values);
        lock (_counted)
        {
            _counted.RemoveAll(peer => ends.GetValueOrDefault(peer)?.IsCompleted == true);
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        lock (_counted)
        {
            _peers.ForEach(peer => peer.Dispose());
        }
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            Peer peer = new(await _listener.AcceptSocketAsync());
            lock (_counted)
            {
                _peers.Add(peer);
            }

            _ = AnswerAsync(peer);
        }
    }

    private async Task AnswerAsync(Peer peer)
    {
        string mount = (await peer.Heard.Says(@"^GET /(\S*) (?s).*\r\n\r\n")).Groups[1].Value;
        Match basic = Regex.Match(peer.Heard.Text, @"Authorization: Basic (\S+)");
        string? user = basic.Success ? Encoding.UTF8.GetString(Convert.FromBase64String(basic.Groups[1].Value)).Split(':')[0] : null;
        string? refusal = Admit(peer, user, mount);
        if (refusal is null)
        {
            Granted.Enqueue(mount);
            await peer.Say([.. "ICY 200 OK\r\n\r\n"u8, .. _streams[mount]]);
            _latestCallers[mount] = peer;
            if (_streams[mount].Length == 0)
            {
                peer.HangUp();
            }

            return;
        }

        if (mount.Length > 0)
        {
            Failures.Enqueue(mount);
        }

        await peer.SayLast(refusal == Table ? $"SOURCETABLE 200 OK\r\n\r\n{string.Join("\r\n", _records)}\r\nENDSOURCETABLE\r\n" : refusal);
    }

    private string? Admit(Peer peer, string? user, string mount)
    {
        lock (_counted)
        {
            // The table is given unless we hold every place ourselves.
            if (_counted.Count >= Limit && (mount.Length > 0 || _counted.Count > 0))
            {
                return ReplyOverLimit;
            }

            string? refusal = _streams.ContainsKey(mount) ? Gate(user, mount) : Table;
            if (refusal is null)
            {
                _counted.Add(peer);
            }

            return refusal;
        }
    }
}
