using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>An address that is listened on, and what is spoken there.</summary>
/// <param name="RawMount">The mount that a raw TCP port gives; null for NTRIP.</param>
internal sealed record Binding(HostPort Address, bool Tls = false, string? RawMount = null)
{
    /// <summary>[::] takes IPv4 too, unless another binding has that port for it.</summary>
    public bool IsIPv6Only { get; init; }
}

/// <summary>The listening sockets. One thread at a time changes them.</summary>
internal sealed partial class Listeners(Action<Socket, Binding> accepted, TimeProvider time, ILogger logger)
{
    private static readonly TimeSpan AcceptRetry = TimeSpan.FromSeconds(1);

    private volatile Listener[] _open = [];

    /// <summary>With the ports that were chosen for port 0.</summary>
    public IEnumerable<Binding> Bound => _open.Select(listener => listener.Binding with { Address = listener.Bound });

    /// <summary>Leaves alone the bindings that stay. Connections outlive the listener that accepted them.</summary>
    /// <param name="commit">Called once all ports are open, and before a new one accepts anyone.</param>
    /// <exception cref="NtripException">An address cannot be listened on, and all is as it was.</exception>
    public async Task ChangeAsync(IEnumerable<Binding> bindings, Action commit)
    {
        List<Listener> dropped = [.. _open];
        Binding[] wanted = [.. bindings];
        static bool IsIPv6(Binding binding) => binding.Address.Host.Contains(':', StringComparison.Ordinal);
        HashSet<int> portsOfIPv4 =
            [.. wanted.Where(binding => !IsIPv6(binding) && binding.Address.Port != 0).Select(binding => binding.Address.Port)];
        (Binding Binding, Listener? Kept)[] plan =
        [
            .. wanted.Select(binding => binding with { IsIPv6Only = IsIPv6(binding) && portsOfIPv4.Contains(binding.Address.Port) })
                .Select(binding => (binding, Take(dropped, binding))),
        ];
        List<Listener> fresh = [], evicted = [];
        try
        {
            foreach ((Binding binding, _) in plan.Where(step => step.Kept is null))
            {
                // The port may be ours still, under another host or for another use.
                foreach (Listener old in dropped.FindAll(old => old.Bound.Port == binding.Address.Port && !evicted.Contains(old)))
                {
                    evicted.Add(old);
                    await old.CloseAsync();
                }

                fresh.Add(new Listener(binding, binding.Address));
            }
        }
        catch (NtripException)
        {
            foreach (Listener listener in fresh)
            {
                listener.Socket.Dispose();
            }

            Listener[] before = _open;
            _open = [.. before.Except(evicted)];
            _open = [.. before.Select(old => evicted.Contains(old) ? Start(new Listener(old.Binding, old.Bound)) : old)];
            throw;
        }

        commit();
        var opened = new Queue<Listener>(fresh);
        _open = [.. plan.Select(step => step.Kept ?? opened.Dequeue())];
        foreach (Listener listener in fresh)
        {
            Start(listener);
        }

        await Task.WhenAll(dropped.Select(listener => listener.CloseAsync()));
    }

    private static Listener? Take(List<Listener> listeners, Binding binding) =>
        listeners.Find(listener => listener.Binding == binding) is { } found && listeners.Remove(found) ? found : null;

    private Listener Start(Listener listener)
    {
        listener.Accepting = Task.Run(() => AcceptAsync(listener));
        string manner = listener.Binding switch
        {
            { Tls: true } => " with TLS",
            { RawMount: not null } => " for raw TCP",
            _ => "",
        };
        LogListening(listener.Binding.RawMount ?? "caster", listener.Bound, manner);
        return listener;
    }

    private async Task AcceptAsync(Listener listener)
    {
        while (!listener.Closed.IsCompleted)
        {
            try
            {
                accepted(await listener.Socket.AcceptAsync(), listener.Binding);
            }
            catch (Exception e) when (e is ObjectDisposedException or SocketException && listener.Closed.IsCompleted)
            {
                return;
            }
            catch (SocketException e) when (e.SocketErrorCode is SocketError.ConnectionAborted or SocketError.ConnectionReset)
            {
                // The peer gave up while it was queued.
            }
            catch (Exception e)
            {
                LogAcceptFailed(e.Message);
                await Task.WhenAny(Task.Delay(AcceptRetry, time), listener.Closed);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "{Name}: listening on {Address}{Manner}")]
    private partial void LogListening(string name, HostPort address, string manner);

    [LoggerMessage(LogLevel.Warning, "caster: cannot accept a connection: {Reason}")]
    private partial void LogAcceptFailed(string reason);

    private sealed class Listener
    {
        private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Listener(Binding binding, HostPort address)
        {
            Binding = binding;
            try
            {
                IPEndPoint endPoint = address.ToLocalEndPoint();
                Socket = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                if (endPoint.Address.Equals(IPAddress.IPv6Any))
                {
                    Socket.DualMode = !binding.IsIPv6Only;
                }

                Socket.Bind(endPoint);
                Socket.Listen();
                Bound = new HostPort(endPoint.Address.ToString(), ((IPEndPoint)Socket.LocalEndPoint!).Port);
            }
            catch (SocketException e)
            {
                Socket?.Dispose();
                throw new NtripException($"cannot listen on {address}: {e.Message}. Choose another address or port.", e);
            }
        }

        public Binding Binding { get; }

        public Socket Socket { get; }

        public HostPort Bound { get; }

        public Task Closed => _closed.Task;

        public Task Accepting { get; set; } = Task.CompletedTask;

        public Task CloseAsync()
        {
            _closed.TrySetResult();
            Socket.Dispose();
            return Accepting;
        }
    }
}
