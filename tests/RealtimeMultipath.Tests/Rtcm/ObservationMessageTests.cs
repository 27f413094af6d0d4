using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using static RealtimeMultipath.Fuzzing.ObservationEdits;

namespace RealtimeMultipath.Tests.Rtcm;

public class ObservationMessageTests
{
    private const double Millisecond = 299_792.458;

    private static readonly Satellite G05 = new(GnssSystem.Gps, 5);

    private static readonly int[] AllTypes =
    [
        1001, 1002, 1003, 1004, 1009, 1010, 1011, 1012,
        .. Enumerable.Range(0, 7).SelectMany(system => Enumerable.Range(1071 + (10 * system), 7)),
    ];

    private readonly ObservationMessage _message = new();

    [Fact]
    public void Every_observation_message_of_the_captures_gives_its_bytes_back()
    {
        Outside.Data("rtcm3");
        byte[] written = new byte[ObservationMessage.MaxFrameBytes];
        HashSet<int> types = [];
        int count = 0;
        foreach (string capture in Outside.Names("rtcm3"))
        {
            foreach (NaiveRtcm3 frame in NaiveRtcm3.Frames(Outside.Bytes(capture)).Where(frame => AllTypes.Contains(frame.Type)))
            {
                byte[] bytes = frame.Bytes;
                Assert.True(_message.TryRead(bytes.AsSpan(3..^3)), capture);
                Assert.True(written.AsSpan(0, _message.WriteFrame(written)).SequenceEqual(bytes), capture);
                types.Add(frame.Type);
                count++;
            }
        }

        Assert.InRange(count, 40_000, int.MaxValue);
        Assert.Superset(AllTypes[..8].ToHashSet(), types);
    }

    [Fact]
    public void Random_messages_of_every_type_keep_their_bytes_and_take_edits()
    {
        Random random = new(1);
        foreach (int type in AllTypes)
        {
            for (int round = 0; round < (type < 1070 ? 40 : 6); round++)
            {
                ObservationEdits.Check(RandomPayload(type, random));
            }
        }
    }

    // This also covers the types without whole milliseconds, which convbin does not read.
    [Fact]
    public void In_every_type_a_shifted_phase_is_where_the_plain_decoder_finds_it()
    {
        foreach (int type in AllTypes.Where(type => type < 1070 || type % 10 > 1))
        {
            _message.Start(type, Today);
            Satellite satellite = new(_message.System, 25);
            char digit = _message.IsMsm ? MsmSignals.DigitOf(satellite.System, 2) : '1';
            char attribute = _message.IsMsm ? MsmSignals.AttributeOf(satellite.System, 2) : 'C';
            ObservedSignal signal = new(satellite, digit, attribute) { GlonassChannel = -4, CodeMetres = 70 * Millisecond };
            Assert.Equal(AddResult.Added, _message.Add(signal with { PhaseMetres = signal.CodeMetres + 5 }));

            Assert.True(_message.TryShiftPhase(0, -0.25));

            NaivePhase phase = NaiveRtcm3.Frames(Rtcm3Frame.Wrap(PayloadOf(_message))).Single().Phases()[0];
            Assert.Equal($"{satellite}", $"{phase.System}{phase.Satellite:00}");
            Assert.Equal(4750, phase.Raw * phase.CountMillimetres, phase.CountMillimetres);
        }
    }

    [Theory]
    [InlineData(1004)]
    [InlineData(1077)]
    public void A_message_that_is_cut_short_is_refused(int type)
    {
        byte[] payload = Samples.Observations(type);

        Assert.All(Enumerable.Range(0, payload.Length), length => Assert.False(_message.TryRead(payload.AsSpan(0, length))));
        Assert.True(_message.TryRead(payload));
    }

    [Theory]
    [InlineData(1004)]
    [InlineData(1077)]
    public void Reading_editing_building_and_writing_allocate_nothing(int type)
    {
        byte[] payload = Samples.Observations(type);
        byte[] frame = new byte[ObservationMessage.MaxFrameBytes];
        long BytesAllocatedByOneRound()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            _message.TryRead(payload);
            _message.TryShiftCode(0, 1.5);
            _message.TryShiftPhase(1, 0.01);
            _message.SetLockTime(2, 1000);
            ObservedSignal signal = _message[8];
            _message.RemoveSignal(3);
            _message.RemoveSatellite(G05);
            _message.Add(signal);
            _message.WriteFrame(frame);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        BytesAllocatedByOneRound();
        Assert.Equal(0, BytesAllocatedByOneRound());
    }

    [Theory]
    [InlineData(1004, 999, 0, 0)]
    [InlineData(1004, 25_999, 24, 24_000)]
    [InlineData(1004, 75_000, 48, 72_000)]
    [InlineData(1004, 936_999, 126, 936_000)]
    [InlineData(1004, 1e12, 127, 937_000)]
    [InlineData(1074, 31, 0, 0)]
    [InlineData(1074, 1023, 5, 512)]
    [InlineData(1074, 1e12, 15, 524_288)]
    [InlineData(1077, -5, 0, 0)]
    [InlineData(1077, 65, 64, 64)]
    [InlineData(1077, 15_000, 314, 14_848)]
    [InlineData(1077, 1e12, 704, 67_108_864)]
    public void A_lock_time_is_rounded_down_to_its_scale(int type, double asked, int indicator, double said)
    {
        Build(type, Signal('1', 'C', 2e7));

        _message.SetLockTime(0, asked);

        (int offset, int width) = type switch { 1004 => (115, 7), 1074 => (225, 4), _ => (250, 10) };
        Assert.Equal(indicator, NaiveRtcm3.Read(PayloadOf(_message), offset, width));
        Assert.Equal(said, _message[0].LockMilliseconds);
    }

    [Theory]
    [InlineData(1004, 70 * Millisecond + 1, -3)]
    [InlineData(1004, 70 * Millisecond - 1, 3)]
    [InlineData(1074, 70 * Millisecond + 1, -400)]
    [InlineData(1077, 70 * Millisecond - 1, 400)]
    public void A_code_crosses_a_whole_millisecond_and_leaves_the_rest_in_place(int type, double code, double shift)
    {
        Build(type, Signal('1', 'C', code), Signal('2', 'W', code + (shift / 2)));
        ObservedSignal[] before = SignalsOf(_message);

        Assert.True(_message.TryShiftCode(0, shift));

        ObservedSignal[] after = SignalsOf(_message);
        Assert.Equal(before[0].CodeMetres + shift, after[0].CodeMetres, 0.01);
        Assert.Equal(before[1].CodeMetres, after[1].CodeMetres, 0.0021);
        Assert.Equal(before[0].PhaseMetres, after[0].PhaseMetres, 1e-7);
        Assert.Equal(before[1].PhaseMetres, after[1].PhaseMetres, 1e-7);
    }

    [Theory]
    [InlineData(1004, 170)]
    [InlineData(1077, 600)]
    [InlineData(1077, double.NaN)]
    public void A_shift_that_the_other_code_cannot_follow_changes_nothing(int type, double shift)
    {
        Build(type, Signal('1', 'C', 2e7), Signal('2', 'W', 2e7));
        byte[] before = PayloadOf(_message);

        Assert.False(_message.TryShiftCode(0, shift));
        Assert.Equal(before, PayloadOf(_message));
    }

    [Theory]
    [InlineData(1004, 8)]
    [InlineData(1077, 22)]
    public void A_message_that_is_left_empty_still_ends_its_epoch(int type, int payloadBytes)
    {
        Build(type, Signal('1', 'C', 2e7), Signal('2', 'W', 2e7));
        byte[] bytes = new byte[ObservationMessage.MaxFrameBytes];

        _message.RemoveSatellite(G05);

        NaiveRtcm3 frame = Assert.Single(NaiveRtcm3.Frames(bytes[.._message.WriteFrame(bytes)]));
        Assert.Equal((type, payloadBytes + 6), (frame.Type, frame.Length));
        Assert.Equal((long)Today.TimeOfWeek.TotalMilliseconds, frame.Field(24, 30));
        Assert.Equal(0, frame.Field(54, 1));
    }

    [Fact]
    public void The_masks_shrink_to_what_remains()
    {
        Build(1077, Signal('2', 'W', 2e7), Signal('1', 'C', 2e7), Signal('5', 'Q', 2e7) with { Satellite = new(GnssSystem.Gps, 2) });

        _message.RemoveSignals(0b101);

        byte[] payload = PayloadOf(_message);
        Assert.Equal(1L << (32 - 5), NaiveRtcm3.Read(payload, 73, 32));
        Assert.Equal(1L << (32 - 2), NaiveRtcm3.Read(payload, 137, 32));
        Assert.Equal((169 + 1 + 36 + 80 + 7) / 8, payload.Length);
    }

    [Fact]
    public void A_signal_that_cannot_be_added_says_why_and_changes_nothing()
    {
        IEnumerable<Satellite> satellites = Enumerable.Range(1, 32).Select(number => new Satellite(GnssSystem.Gps, (byte)number));
        Build(1077, [.. satellites.Select(satellite => Signal('1', 'C', 2e7) with { Satellite = satellite }), Signal('2', 'W', 2e7)]);
        byte[] before = PayloadOf(_message);

        Assert.Equal(AddResult.Full, _message.Add(Signal('5', 'Q', 2e7)));
        Assert.Equal(AddResult.NoPlace, _message.Add(Signal('1', 'C', 2e7)));
        Assert.Equal(AddResult.NoPlace, _message.Add(Signal('7', 'Q', 2e7)));
        Assert.Equal(AddResult.NoPlace, _message.Add(Signal('1', 'C', 2e7) with { Satellite = new(GnssSystem.Galileo, 5) }));
        Assert.Equal(AddResult.Unfit, _message.Add(Signal('2', 'W', 2e7 + 600) with { Satellite = new(GnssSystem.Gps, 6) }));
        Assert.Equal(before, PayloadOf(_message));
    }

    [Fact]
    public void A_legacy_phase_is_rolled_over_by_1500_cycles_as_it_is_added()
    {
        Build(1004, Signal('1', 'C', 2e7) with { PhaseMetres = 2e7 + 600 });

        Assert.Equal(2e7 + 600 - (3000 * 299_792_458.0 / 1575.42e6), _message[0].PhaseMetres, 0.0003);
    }

    [Fact]
    public void The_public_offsets_of_an_MSM_agree_with_the_tables()
    {
        FieldTable header = ObservationFormat.Of(1077)!.Header;

        Assert.Equal(MsmLayout.EpochOffset, header[DataField.Milliseconds].Offset);
        Assert.Equal(MsmLayout.MoreFollowsOffset, header[DataField.MoreFollows].Offset);
        Assert.Equal(MsmLayout.SatelliteMaskOffset, header.TotalBits);
    }

    private static ObservedSignal Signal(char digit, char attribute, double metres) =>
        new(G05, digit, attribute) { CodeMetres = metres, PhaseMetres = metres + 5 };

    /// <summary>Random bits, with an MSM's masks thinned until they fit, and with random surplus bytes.</summary>
    private static byte[] RandomPayload(int type, Random random)
    {
        byte[] payload = new byte[random.Next(700, 1024)];
        random.NextBytes(payload);
        NaiveRtcm3.Write(payload, 0, 12, type);
        if (type > 1070)
        {
            NaiveRtcm3.Write(payload, 73, 48, 0);
            NaiveRtcm3.Write(payload, 121, 48, 0);
            for (int i = 0; i < 7; i++)
            {
                NaiveRtcm3.Write(payload, 73 + random.Next(64), 1, 1);
                NaiveRtcm3.Write(payload, 137 + random.Next(32), 1, random.Next(2));
            }
        }

        return payload;
    }

    private void Build(int type, params ObservedSignal[] signals)
    {
        _message.Start(type, Today);
        Assert.All(signals, signal => Assert.Equal(AddResult.Added, _message.Add(signal)));
    }
}
