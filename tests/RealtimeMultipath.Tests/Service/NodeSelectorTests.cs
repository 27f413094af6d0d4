using System.Globalization;
using System.Text;
using RealtimeMultipath.Service.Cluster;

namespace RealtimeMultipath.Tests.Service;

public sealed class NodeSelectorTests
{
    private readonly TestClock _clock = new();
    private readonly StringBuilder _out = new();
    private readonly Dictionary<string, Packetiser> _nodes = [];
    private readonly NodeSelector _selector;

    public NodeSelectorTests() => _selector = new(packet => _out.Append(Encoding.ASCII.GetString(packet.Data.Span)), _ => { }, _clock);

    // A step is a node and an epoch, with ( for its first half alone and ) for its second. A dot lets 6 s pass.
    [Theory]
    [InlineData("a1 b1 b2 a2 a3 b3 b4 a4", "a1()a2()a3()a4()")]
    [InlineData("a1 b1 a2 b2 b3 b4 b5", "a1()a2()b3()b4()b5()")]
    [InlineData("a1 b1 a2( b2 b3 b4", "a1()a2(b3()b4()")]
    [InlineData("a1 a2 a3 b1 b2 b3 b4 b5", "a1()a2()a3()b4()b5()")]
    [InlineData("a1 b1 b2 b3 a2 a3 a4 b4", "a1()b2()b3()b4()")]
    [InlineData("a1 b1 a2 b2 b3( b3) b4( b4)", "a1()a2()b3()b4()")]
    [InlineData("a3599 b3599 b3600 b3601", "a3599()b3600()b3601()")]
    [InlineData("a50 b1 b2 . . b3 b4", "a50()b3()b4()")]
    [InlineData("a0 b0 . . b30 a30 . . b60 a60", "a0()a30()a60()")]
    public void Each_epoch_comes_once_and_from_one_node(string steps, string expected)
    {
        foreach (string step in steps.Split(' '))
        {
            _clock.Advance(TimeSpan.FromSeconds(step == "." ? 6 : 0));
            if (step != ".")
            {
                string name = step.TrimEnd('(', ')');
                string text = step[^1] switch { '(' => step, ')' => ")", _ => step + "()" };
                Send(step[..1], text, step[^1] == '(' ? 0 : text.Length, step[^1] == '('
                    ? null
                    : int.Parse(name[1..], CultureInfo.InvariantCulture));
            }
        }

        Assert.Equal(expected, _out.ToString());
    }

    [Fact]
    public void A_late_subscriber_starts_with_an_epoch_even_inside_a_read()
    {
        List<Packet> packets = [];
        Packetiser packetiser = new(message => packets.Add(Packet.Read([.. message])!.Value));
        packetiser.Take("1("u8, new(0, true), null);
        packetiser.Take("-"u8, new(-1, true), null);
        packetiser.Take(")2("u8, new(1, true), Today);
        packets.Skip(1).ToList().ForEach(packet => _selector.Take("a", packet));
        Assert.Equal("2(", _out.ToString());
    }

    [Fact]
    public void A_stream_without_times_changes_over_after_a_silence()
    {
        Array.ForEach(["a", "b", "a", "b", "b"], node => Send(node, node, 1, null));
        _clock.Advance(TimeSpan.FromSeconds(10));
        Array.ForEach(["b", "b", "a"], node => Send(node, node, 1, null));
        Assert.Equal("aabb", _out.ToString());
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("""{"node":"a"}""")]
    [InlineData("""{"node":"a","mounts":[null]}""")]
    [InlineData("""{"node":"a","mounts":[{"name":"A"}]}""")]
    public void A_message_that_is_no_announcement_is_ignored(string text) => Assert.Null(Announcement.Read(Encoding.UTF8.GetBytes(text)));

    private void Send(string node, string text, int boundary, int? second)
    {
        _nodes.TryAdd(node, new(message => _selector.Take(node, Packet.Read([.. message])!.Value)));
        _nodes[node].Take(Encoding.ASCII.GetBytes(text), new(boundary, true), second is { } s ? At("2026-01-01").AddSeconds(s) : null);
    }
}
