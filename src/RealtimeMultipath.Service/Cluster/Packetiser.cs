using System.Buffers;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>Cuts what one mount publishes where its epochs end, so that an edge can change nodes there.</summary>
/// <param name="send">Takes a message, in a buffer of the shared pool. It must not wait.</param>
internal sealed class Packetiser(Action<ArraySegment<byte>> send)
{
    private bool _isClean = true;
    private int _completed = -1;

    /// <param name="completed">The last epoch that ends in this data.</param>
    public void Take(ReadOnlySpan<byte> data, EpochMarks marks, GpsTime? completed)
    {
        int after = completed is { } time ? (int)(time.Ticks / TimeSpan.TicksPerMillisecond % Packet.HourMilliseconds) : _completed;
        if (marks.Boundary >= 0)
        {
            Send(data[..marks.Boundary], endsClean: true, marks.HasObservations, after);
        }

        if (marks.Boundary < data.Length)
        {
            Send(data[Math.Max(0, marks.Boundary)..], endsClean: false, marks.HasObservations, after);
        }
    }

    private void Send(ReadOnlySpan<byte> data, bool endsClean, bool hasObservations, int after)
    {
        if (!data.IsEmpty)
        {
            byte[] message = ArrayPool<byte>.Shared.Rent(Packet.HeadBytes + data.Length);
            new Packet(_isClean, endsClean, hasObservations, _completed, after, default).WriteHead(message);
            data.CopyTo(message.AsSpan(Packet.HeadBytes));
            send(new ArraySegment<byte>(message, 0, Packet.HeadBytes + data.Length));
        }

        _isClean = endsClean;
        _completed = after;
    }
}
