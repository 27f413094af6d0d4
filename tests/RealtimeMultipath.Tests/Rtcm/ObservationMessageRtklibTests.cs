using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Tests.Rtcm;

/// <summary>RTKLIB's convbin reads what the model reads, edits and builds.</summary>
public sealed class ObservationMessageRtklibTests : IDisposable
{
    private const int MessagesOfEachCapture = 60;
    private const double RinexStep = 0.001;

    private readonly Scratch _scratch = new();
    private readonly ObservationMessage _message = new();

    public static TheoryData<string> Captures => [Outside.Legacy, Outside.Trimble, Outside.Septentrio];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Captures))]
    public async Task The_values_are_those_that_convbin_reads(string capture)
    {
        Dictionary<ObservationKey, double> ours = [];
        byte[] stream = Rewritten(capture, time =>
        {
            foreach (ObservedSignal signal in ObservationEdits.SignalsOf(_message))
            {
                ours[KeyOf(time, signal, 'C')] = signal.CodeMetres;
                ours[KeyOf(time, signal, 'L')] = signal.PhaseMetres / signal.WavelengthMetres;
                ours[KeyOf(time, signal, 'D')] = signal.DopplerHz;
                ours[KeyOf(time, signal, 'S')] = signal.StrengthDbHz;
            }
        });

        Dictionary<ObservationKey, double> theirs = await Decode(stream, capture);

        // For GLONASS in MSM4, convbin takes the channel from elsewhere.
        bool LacksChannel(ObservationKey key) => capture == Outside.Trimble && key is { Satellite: ['R', ..], Code: ['L', ..] };
        ObservationKey[] keys = [.. theirs.Keys.Where(key => !LacksChannel(key))];
        Assert.InRange(keys.Length, 1000, int.MaxValue);
        Assert.All(keys, key => Assert.Equal(theirs[key], ours[key], RinexStep));
    }

    [Theory]
    [MemberData(nameof(Captures))]
    public async Task Convbin_sees_the_edits_and_no_other_change(string capture)
    {
        Dictionary<ObservationKey, double> expected = await Decode(Rewritten(capture, _ => { }), capture);
        Random random = new(2);
        byte[] edited = Rewritten(capture, time =>
        {
            for (int i = _message.SignalCount - 1; i >= 0; i--)
            {
                ObservedSignal signal = _message[i];
                int choice = random.Next(6);
                if (choice == 0)
                {
                    // Multiples of 20 mm are whole steps in a legacy message, so that the expected value needs no rounding there.
                    double metres = random.Next(-500, 500) * 0.02;
                    Expect(KeyOf(time, signal, 'C'), _message.TryShiftCode(i, metres), metres);
                }
                else if (choice == 1 && !double.IsNaN(signal.WavelengthMetres))
                {
                    Expect(KeyOf(time, signal, 'L'), _message.TryShiftPhase(i, -0.04), -0.04 / signal.WavelengthMetres);
                }
                else if (choice == 2 && signal.Satellite!.Value.System != GnssSystem.Glonass)
                {
                    bool takesSatellite = !_message.IsMsm && signal.BandDigit == '1';
                    Forget(time, signal);
                    Forget(time, takesSatellite ? _message[i + 1] : signal);
                    _message.RemoveSignal(i);
                }
            }
        });

        Dictionary<ObservationKey, double> actual = await Decode(edited, capture);

        Assert.Equal(expected.Keys.ToHashSet(), actual.Keys.ToHashSet());
        double codeTolerance = capture == Outside.Trimble ? 0.01 : 1.5 * RinexStep;
        Assert.All(expected, pair => Assert.Equal(pair.Value, actual[pair.Key], pair.Key.Code[0] == 'C' ? codeTolerance : 0.003));

        void Expect(ObservationKey key, bool shifted, double change)
        {
            if (expected.TryGetValue(key, out double before))
            {
                Assert.True(shifted);
                expected[key] = before + change;
            }
        }

        void Forget(GpsTime time, ObservedSignal signal)
        {
            foreach (char kind in "CLDS")
            {
                expected.Remove(KeyOf(time, signal, kind));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Captures))]
    public async Task A_message_built_from_nothing_reads_as_its_original(string capture)
    {
        byte[] rebuilt = Rewritten(capture, time =>
        {
            ObservedSignal[] signals = ObservationEdits.SignalsOf(_message);
            bool moreFollows = _message.MoreFollows;
            _message.Start(_message.Type, time);
            _message.MoreFollows = moreFollows;
            foreach (ObservedSignal signal in _message.IsMsm ? signals.Reverse() : signals)
            {
                _message.Add(signal);
            }
        });

        Dictionary<ObservationKey, double> expected = await Decode(Rewritten(capture, _ => { }), capture);
        Dictionary<ObservationKey, double> actual = await Decode(rebuilt, capture);

        // A legacy phase may have been rolled over.
        Assert.Equal(expected.Keys.ToHashSet(), actual.Keys.ToHashSet());
        Assert.All(expected, pair =>
        {
            double error = actual[pair.Key] - pair.Value;
            bool mayRoll = capture == Outside.Legacy && pair.Key.Code[0] == 'L';
            Assert.Equal(0, mayRoll ? Math.IEEERemainder(error, 1500) : error, 0.003);
        });
    }

    [Theory]
    [InlineData(1074)]
    [InlineData(1075)]
    [InlineData(1076)]
    [InlineData(1077)]
    public async Task Convbin_flags_a_reset_lock_time_and_a_half_cycle(int type)
    {
        ObservedSignal signal = new(new Satellite(GnssSystem.Gps, 5), '1', 'C') { CodeMetres = 2e7, PhaseMetres = 2e7 };
        List<byte[]> frames = [];
        for (int epoch = 0; epoch < 5; epoch++)
        {
            _message.Start(type, Today.AddSeconds(epoch));
            _message.Add(signal with { LockMilliseconds = 60_000, HalfCycle = epoch == 4 });
            if (epoch == 2)
            {
                _message.SetLockTime(0, 0);
            }

            frames.Add(Rtcm3Frame.Wrap(ObservationEdits.PayloadOf(_message)));
        }

        Rtklib decoded = await Rtklib.Decode(_scratch.Write("in.rtcm3", frames.Joined()), Today.Calendar, _scratch["out"]);

        // The first epoch is always flagged. In the last, RTKLIB takes the change of the half-cycle flag for a slip as well.
        char FlagAt(int epoch) => decoded.Values[KeyOf(Today.AddSeconds(epoch), signal, 'L')][14];
        Assert.Equal(" 1 3", string.Concat(Enumerable.Range(1, 4).Select(FlagAt)));
    }

    [Fact]
    public async Task A_RINEX_file_played_as_MSM7_comes_back_with_its_values_and_its_slips()
    {
        const int Epochs = 40;
        string path = _scratch["ract.obs"];
        using (StreamReader text = new(Decompression.Open(Outside.Data("networks/rosalia-2025/ract0020.25o.bz2"))))
        {
            int seen = 0;
            IEnumerable<string> lines = Enumerable.Range(0, int.MaxValue).Select(_ => text.ReadLine()!);
            File.WriteAllLines(path, lines.TakeWhile(line => line[0] != '>' || ++seen <= Epochs));
        }

        string orbits = Outside.Data("networks/rosalia-2025/brdc0020.25n.gz");
        byte[] stream = Msm7Stream.Epochs(path, [orbits]).Select(epoch => epoch.Frames).Joined();
        Rtklib played = await Rtklib.Decode(_scratch.Write("ract.rtcm3", stream), new DateTime(2025, 1, 2), _scratch["played"]);

        Rtklib original = Rtklib.Open(path, orbits);
        Dictionary<ObservationKey, double> expected = NumbersOf(original);
        Dictionary<ObservationKey, double> actual = NumbersOf(played);
        Assert.Equal(expected.Keys.ToHashSet(), actual.Keys.ToHashSet());
        Assert.All(expected, pair => Assert.Equal(pair.Value, actual[pair.Key], pair.Key.Code[0] == 'S' ? 0.032 : 1.5 * RinexStep));
        Assert.All(expected.Keys.Where(key => key.Code[0] == 'L'), key =>
        {
            bool followsGap = !expected.ContainsKey(key with { Time = key.Time.AddSeconds(-15) });
            Assert.Equal(followsGap || IsSlip(original.Values[key]), IsSlip(played.Values[key]));
        });
        Assert.InRange(NavigationFile.Read(played.NavigationPath).Ephemerides.Count, 25, 64);

        static bool IsSlip(string value) => value[14] is '1' or '3';
    }

    private static ObservationKey KeyOf(GpsTime time, ObservedSignal signal, char kind) =>
        new(time.Calendar, $"{signal.Satellite}", $"{kind}{signal.BandDigit}{signal.Attribute}");

    private static Dictionary<ObservationKey, double> NumbersOf(Rtklib decoded) => decoded.Values
        .Where(pair => !string.IsNullOrWhiteSpace(pair.Value[..14]))
        .ToDictionary(pair => pair.Key, pair => Rtklib.Number(pair.Value[..14]));

    private async Task<Dictionary<ObservationKey, double>> Decode(byte[] stream, string capture) =>
        NumbersOf(await Rtklib.Decode(_scratch.Write("in.rtcm3", stream), StartOf(capture).Calendar, _scratch["out"]));

    /// <summary>The first observation messages of a capture, each after <paramref name="edit"/> has seen it in the model.</summary>
    private byte[] Rewritten(string capture, Action<GpsTime> edit)
    {
        List<byte[]> frames = [];
        GpsTime start = StartOf(capture);
        foreach (NaiveRtcm3 frame in NaiveRtcm3.Frames(Outside.Bytes(capture)))
        {
            if (frames.Count < MessagesOfEachCapture && _message.TryRead(frame.Bytes.AsSpan(3..^3)))
            {
                edit(_message.Tag.Near(start));
                frames.Add(Rtcm3Frame.Wrap(ObservationEdits.PayloadOf(_message)));
            }
        }

        return frames.Joined();
    }
}
