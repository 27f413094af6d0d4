using System.Runtime.InteropServices;
using RealtimeMultipath.Rtcm.Observations;
using static System.Buffers.Binary.BinaryPrimitives;

namespace RealtimeMultipath.Rtcm.Logs;

/// <summary>
/// Reads MeasEpoch, which holds all signals of one epoch. A satellite's first signal is given in full, in a sub-block of type 1.
/// Its other signals follow in sub-blocks of type 2, as differences from the first.
/// </summary>
internal sealed class SbfObservations
{
    private const int HeadBytes = 20;
    private const int ShortestFirstBytes = 20;
    private const int ShortestOtherBytes = 12;
    private const int OtherCountOffset = 19;
    private const int E6BFlag = 0x40;
    private const int ScrambledFlag = 0x80;
    private const int HalfCycleFlag = 4;
    private const int LowestChannel = -7;
    private const int HighestChannel = 6;
    private const double MetresPerCount = 0.001;
    private const double CyclesPerCount = 0.001;
    private const double HertzPerCount = 0.0001;
    private const double DbHzPerCount = 0.25;

    private readonly LogEpoch _epoch = new();
    private readonly Dictionary<(int SatelliteIndex, int Signal), SbfLock> _locks = new(256);
    private GpsTime? _time;
    private int? _clockJumps;
    private bool _tracksE6B;

    public void Decode(SbfBlock block, ILogListener listener)
    {
        if (!HoldsItsSubBlocks(block))
        {
            listener.OnLeftOut(LogOmission.MalformedBlock);
            return;
        }

        int satellites = block.U8(14);
        int flags = block.U8(17);
        LogOmission? refusal = block.Time switch
        {
            _ when (flags & ScrambledFlag) != 0 => LogOmission.ScrambledEpoch,
            null => LogOmission.UndatedEpoch,
            { } time when time == _time => LogOmission.RepeatedEpoch,
            _ => null,
        };
        if (refusal is not null)
        {
            if (satellites > 0)
            {
                listener.OnLeftOut(refusal.Value);
            }

            return;
        }

        // The receiver keeps its clock near GPS time by steps of a millisecond, and sums them up here.
        int? clockJumps = block.Revision >= 1 ? block.U8(18) : null;
        _time = block.Time;
        _epoch.Start(_time.GetValueOrDefault(), isClockReset: _clockJumps is not null && clockJumps != _clockJumps);
        _clockJumps = clockJumps;
        _tracksE6B = (flags & E6BFlag) != 0;

        ReadOnlySpan<byte> rest = block.Bytes[HeadBytes..];
        for (int satellite = 0; satellite < satellites; satellite++)
        {
            int others = rest[OtherCountOffset];
            FirstSignal first = ReadFirst(rest, listener);
            rest = rest[block.U8(15)..];
            for (int other = 0; other < others; other++)
            {
                ReadOther(rest, first, listener);
                rest = rest[block.U8(16)..];
            }
        }

        listener.OnEpoch(_epoch);
    }

    // The block states the lengths of its sub-blocks, since later firmware may add fields to them.
    private static bool HoldsItsSubBlocks(SbfBlock block)
    {
        if (block.Length < HeadBytes)
        {
            return false;
        }

        int firstBytes = block.U8(15);
        int otherBytes = block.U8(16);
        int end = HeadBytes;
        for (int satellite = 0; satellite < block.U8(14); satellite++)
        {
            if (firstBytes < ShortestFirstBytes || end + firstBytes > block.Length)
            {
                return false;
            }

            int others = block.U8(end + OtherCountOffset);
            if (others > 0 && otherBytes < ShortestOtherBytes)
            {
                return false;
            }

            end += firstBytes + (others * otherBytes);
        }

        return end <= block.Length;
    }

    // Five bits name the signal. Their highest value says that the number stands in another field, counted from 32.
    private static int SignalOf(byte type, byte info) => (type & 0x1F) == 0x1F ? 32 + (info >> 3) : type & 0x1F;

    // The lowest value of a signed field stands for none.
    private static double Joined(int high, int highBits, ReadOnlySpan<byte> low)
    {
        int value = (high << 16) | ReadUInt16LittleEndian(low);
        return value == -1 << (highBits + 15) ? double.NaN : value;
    }

    private FirstSignal ReadFirst(ReadOnlySpan<byte> fields, ILogListener listener)
    {
        byte type = fields[1];
        byte info = fields[18];
        int signal = SignalOf(type, info);
        Satellite? satellite = SbfSignals.SatelliteOf(fields[2]);
        int? channel = SbfSignals.HasChannel(signal) ? (info >> 3) - SbfSignals.ChannelOffset : null;
        ObservedSignal? named = Identify(satellite, signal, channel);
        long code = ((fields[3] & 0xFL) << 32) | ReadUInt32LittleEndian(fields[4..]);
        int doppler = ReadInt32LittleEndian(fields[8..]);
        int lockSeconds = ReadUInt16LittleEndian(fields[16..]);
        double wavelength = named?.WavelengthMetres ?? double.NaN;
        Measurement measured = new()
        {
            Signal = signal,
            Antenna = type >> 5,
            CodeMetres = code == 0 ? double.NaN : code * MetresPerCount,
            CyclesAboveCode = Joined((sbyte)fields[14], 8, fields[12..]) * CyclesPerCount,
            RateMetresPerSecond = doppler == int.MinValue ? double.NaN : -doppler * HertzPerCount * wavelength,
            Strength = fields[15],
            LockSeconds = lockSeconds == ushort.MaxValue ? null : lockSeconds,
            LockCeilingSeconds = ushort.MaxValue - 1,
            HasHalfCycle = (info & HalfCycleFlag) != 0,
        };
        Add(named, measured, listener);
        return new FirstSignal(satellite, channel, measured.CodeMetres, measured.RateMetresPerSecond);
    }

    private void ReadOther(ReadOnlySpan<byte> fields, in FirstSignal first, ILogListener listener)
    {
        byte type = fields[0];
        byte info = fields[5];
        int signal = SignalOf(type, info);
        ObservedSignal? named = Identify(first.Satellite, signal, first.Channel);

        // One byte has the signed top bits of both differences: five of the Doppler above three of the code.
        int dopplerHigh = (sbyte)fields[3] >> 3;
        int codeHigh = (sbyte)(fields[3] << 5) >> 5;
        double dopplerAboveFirstHz = Joined(dopplerHigh, 5, fields[10..]) * HertzPerCount;
        Measurement measured = new()
        {
            Signal = signal,
            Antenna = type >> 5,
            CodeMetres = first.CodeMetres + (Joined(codeHigh, 3, fields[6..]) * MetresPerCount),
            CyclesAboveCode = Joined((sbyte)fields[4], 8, fields[8..]) * CyclesPerCount,
            RateMetresPerSecond = first.RateMetresPerSecond - (dopplerAboveFirstHz * (named?.WavelengthMetres ?? double.NaN)),
            Strength = fields[2],
            LockSeconds = fields[1] == byte.MaxValue ? null : fields[1],
            LockCeilingSeconds = byte.MaxValue - 1,
            HasHalfCycle = (info & HalfCycleFlag) != 0,
        };
        Add(named, measured, listener);
    }

    private ObservedSignal? Identify(Satellite? satellite, int signal, int? channel)
    {
        if (SbfSignals.CodeOf(signal, _tracksE6B) is not var (system, code) || system != satellite?.System)
        {
            return null;
        }

        bool lacksChannel = system == GnssSystem.Glonass && channel is not (>= LowestChannel and <= HighestChannel);
        return lacksChannel ? null : new ObservedSignal(satellite, code[0], code[1])
        {
            GlonassChannel = system == GnssSystem.Glonass ? channel : null,
        };
    }

    private void Add(ObservedSignal? named, in Measurement measured, ILogListener listener)
    {
        if (measured.Antenna != 0)
        {
            listener.OnLeftOut(LogOmission.OtherAntenna);
            return;
        }

        if (named is not { Satellite: { } satellite } signal)
        {
            listener.OnLeftOut(LogOmission.UnknownSignal);
            return;
        }

        ref SbfLock phaseLock = ref CollectionsMarshal.GetValueRefOrAddDefault(_locks, (satellite.Index, measured.Signal), out _);
        double phaseMetres = measured.CodeMetres + (measured.CyclesAboveCode * signal.WavelengthMetres);
        double strengthDbHz = SbfSignals.LowestStrengthDbHz(measured.Signal) + (measured.Strength * DbHzPerCount);
        signal = signal with
        {
            CodeMetres = measured.CodeMetres,
            PhaseMetres = phaseMetres,
            RateMetresPerSecond = measured.RateMetresPerSecond,
            LockMilliseconds = phaseLock.Advance(_epoch.Time, measured.LockSeconds, measured.LockCeilingSeconds),
            HalfCycle = measured.HasHalfCycle && !double.IsNaN(phaseMetres),
            StrengthDbHz = measured.Strength == byte.MaxValue ? double.NaN : strengthDbHz,
        };

        // The phase is stored as its distance from the code, so without a code there is none either.
        if (double.IsNaN(measured.CodeMetres) || !_epoch.Add(signal))
        {
            listener.OnLeftOut(LogOmission.UnfitSignal);
        }
    }

    /// <summary>What a satellite's other signals are given against.</summary>
    private readonly record struct FirstSignal(Satellite? Satellite, int? Channel, double CodeMetres, double RateMetresPerSecond);

    /// <summary>What a sub-block of either type says. NaN and null stand for a value that the receiver does not have.</summary>
    private readonly record struct Measurement(
        int Signal,
        int Antenna,
        double CodeMetres,
        double CyclesAboveCode,
        double RateMetresPerSecond,
        byte Strength,
        int? LockSeconds,
        int LockCeilingSeconds,
        bool HasHalfCycle);
}
