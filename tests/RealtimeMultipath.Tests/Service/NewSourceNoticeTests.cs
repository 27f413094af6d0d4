using System.Text;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Service.Cluster;

namespace RealtimeMultipath.Tests.Service;

/// <summary>What a node tells its edges of a slow stream that has just begun.</summary>
public sealed class NewSourceNoticeTests
{
    private readonly TestClock _clock = new();

    [Fact]
    public void A_stream_of_30_s_epochs_is_new_until_it_is_known_to_be_alive()
    {
        PublishedMount published = Connected();
        for (int second = 1; second <= 200; second++)
        {
            _clock.Advance(TimeSpan.FromSeconds(1));
            if (second % 30 == 0)
            {
                published.Mount.Publish([1]);
            }

            Assert.True(published.Notice.IsAlive || published.Notice.IsNew, $"second {second}");
        }

        _clock.Advance(TimeSpan.FromSeconds(60));
        Assert.Equal((false, false), (published.Notice.IsAlive, published.Notice.IsNew));
    }

    [Fact]
    public void The_notice_of_an_older_node_is_still_read()
    {
        string today = Encoding.UTF8.GetString(new Announcement("node", [Connected().Notice]).ToMessage());
        string older = today.Replace(",\"is_new\":true", "", StringComparison.Ordinal);

        Assert.NotEqual(today, older);
        Assert.False(Announcement.Read(Encoding.UTF8.GetBytes(older))!.Mounts[0].IsNew);
    }

    private PublishedMount Connected()
    {
        Mount mount = new("A", _clock);
        mount.SetOnline(true);
        return new PublishedMount(mount, new Offer(mount), IsStation: true, IsClean: false);
    }
}
