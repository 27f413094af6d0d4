using System.Text;
using System.Text.Json;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Tests.Service;

public sealed class AddedMessageTests : ServiceRig
{
    // Station 1234, with the null antenna, setup 0 and no serial number.
    private static readonly byte[] Null1008 = Framed([0x3F, 0x04, 0xD2, 14, .. "ADVNULLANTENNA"u8, 0, 0]);

    /// <summary>As a u-blox sends it: a position and no antenna, with NMEA between the frames.</summary>
    private byte[][] Bare =>
    [
        .. NaiveRtcm3.Frames(Epochs[..12].Joined()).Where(frame => frame.Type != 1033)
            .SelectMany(frame => (byte[][])[(frame.Type == 1005 ? frame.With(12, 12, 1234) : frame).Bytes, "$GNTXT,1*00\r\n"u8.ToArray()]),
    ];

    [Theory]
    [InlineData(7)]
    [InlineData(1 << 16)]
    public async Task A_1008_follows_each_position_and_no_other_byte_changes(int chunk)
    {
        await Start($$"""{ {{Pushed}}, "AddMessages": 1008, "RawMount": "RAW" }""");
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A"), raw = await Peer.Rover(Port, "RAW");
        byte[] input = Bare.Joined();
        byte[] expected = Bare.Select(part => part is [0xD3, _, _, 0x3E, 0xD4, ..] ? [.. part, .. Null1008] : part).Joined();

        foreach (byte[] piece in input.Chunk(chunk))
        {
            await source.Say(piece);
        }

        Assert.Equal(input.Length + (2 * Null1008.Length), expected.Length);
        AssertSameBytes(expected, await rover.Stream(expected.Length));
        AssertSameBytes(input, await raw.Stream(input.Length));
        string table = await Peer.Ask(Port, "GET / HTTP/1.0\r\n\r\n");
        Assert.Matches("STR;A;[^\n]*,1008;", table);
        Assert.DoesNotMatch("STR;RAW;[^\n]*1008", table);
    }

    [Fact]
    public async Task What_the_base_sends_itself_is_not_added_and_names_the_antenna()
    {
        await Start($$"""{ {{Pushed}} }""");
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");
        byte[] first = Epochs[..10].Joined(), second = Epochs[10..12].Joined();
        await source.Say(first);
        AssertSameBytes(first, await rover.Stream(first.Length));

        Configure($$"""{ {{Pushed}}, "AddMessages": [1008, 1033] }""");
        await Service.ReloadAsync();
        await source.Say(second);

        byte[] own = NaiveRtcm3.Frames(second).Single(frame => frame.Type == 1033).Bytes;
        byte[] added = Framed([0x3F, 0, 0, .. own[6..(7 + own[6])], 0, 0]);
        byte[] expected = [.. first, .. second[..25], .. added, .. second[25..]];
        AssertSameBytes(expected, await rover.Stream(expected.Length));
    }

    [Fact]
    public void After_a_reconnect_nothing_is_added_until_the_base_has_named_its_antenna_again()
    {
        StationMessages messages = new();
        void Note(int type) => messages.Note(
            new Message(RtcmFormat.Rtcm3, NaiveRtcm3.Frames(Epochs[0]).First(one => one.Type == type).Bytes.AsSpan(3..^3)), Today);
        int[] Added() => messages.Additions(new([1008], null, null), null).Types;
        Note(1033);
        messages.Clear();

        Note(1005);
        Assert.Empty(Added());
        Note(1033);
        Assert.Equal([1008], Added());
    }

    [Fact]
    public async Task Gpsd_reads_what_a_filtered_mount_adds()
    {
        Outside.Program("gpsdecode");
        await Start($$"""
            { {{Pushed}}, "FilteredMounts": [{ "Mount": "B", "Keep": [1005, 1076], "AddMessages": [1008, 1033],
                                               "AddedAntenna": "TRM57971.00     NONE", "AddedReceiver": "U-BLOX ZED-F9P" }] }
            """);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "B");
        await source.Say(Bare.Joined());
        await rover.Heard.Says("ZED-F9P");
        await Stop();
        await rover.Heard.End();

        JsonElement[] messages =
        [
            .. (await Child.Run("gpsdecode", [], rover.Heard.From(14))).Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => JsonDocument.Parse(line).RootElement),
        ];
        ILookup<int, JsonElement> byType = messages.ToLookup(message => message.GetProperty("type").GetInt32());
        Assert.Equal([1005, 1008, 1033, 1076], byType.Select(group => group.Key).Order());
        Assert.All(byType[1008].Concat(byType[1033]), message => Assert.Equal(
            (1234, "TRM57971.00     NONE"), (message.GetProperty("station_id").GetInt32(), message.GetProperty("desc").GetString())));
        Assert.All(byType[1033], message => Assert.Equal("U-BLOX ZED-F9P", message.GetProperty("receiver").GetString()));
    }

    [Theory]
    [InlineData(-1, -1)]
    [InlineData(1, 1)]
    [InlineData(2, 4)]
    [InlineData(5, 9)]
    public void The_end_of_an_epoch_moves_with_what_is_put_before_it(int before, int after)
    {
        EpochMarks marks = new(before, HasObservations: true);

        Assert.Equal("ab++cd++e", Encoding.ASCII.GetString(new Splicer().Insert("abcde"u8, [2, 4], "++"u8, ref marks)));
        Assert.Equal(new EpochMarks(after, true), marks);
    }

    private static byte[] Framed(byte[] payload)
    {
        byte[] frame = [0xD3, 0, (byte)payload.Length, .. payload];
        uint crc = NaiveRtcm3.Crc(frame);
        return [.. frame, (byte)(crc >> 16), (byte)(crc >> 8), (byte)crc];
    }
}
