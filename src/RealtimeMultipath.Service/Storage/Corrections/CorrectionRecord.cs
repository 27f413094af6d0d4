using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Patching;

namespace RealtimeMultipath.Service.Storage.Corrections;

/// <summary>What all stations were subtracting at one moment. Its layout is in docs/restarts.md.</summary>
/// <param name="Stations">By mount. Their uptimes are those of the run that wrote them.</param>
internal sealed record CorrectionRecord(long Number, Dictionary<string, Resumption> Stations)
{
    public const int Version = 2;

    // It lacks the interval of each signal's epochs.
    private const int FirstVersion = 1;

    // Magic, version, the body's length, the body's checksum.
    private const int HeadBytes = 24;
    private const int SignalBytes = 13;

    private static ReadOnlySpan<byte> Magic => "RTMPCORR"u8;

    public static bool IsNewer(ReadOnlySpan<byte> file) =>
        file.Length >= HeadBytes && file.StartsWith(Magic) && BinaryPrimitives.ReadInt32LittleEndian(file[8..]) > Version;

    /// <returns>Null if it is damaged.</returns>
    public static CorrectionRecord? Read(byte[] file)
    {
        if (file.Length < HeadBytes || !file.AsSpan().StartsWith(Magic))
        {
            return null;
        }

        int version = BitConverter.ToInt32(file, 8);
        if (version is < FirstVersion or > Version)
        {
            return null;
        }

        int length = BitConverter.ToInt32(file, 12);
        if (length < 0 || length > file.Length - HeadBytes
            || XxHash3.HashToUInt64(file.AsSpan(HeadBytes, length)) != BitConverter.ToUInt64(file, 16))
        {
            return null;
        }

        try
        {
            using BinaryReader body = new(new MemoryStream(file, HeadBytes, length));
            CorrectionRecord record = new(body.ReadInt64(), []);
            while (body.BaseStream.Position < length)
            {
                string mount = Encoding.UTF8.GetString(body.ReadBytes(body.ReadUInt16()));
                record.Stations[mount] = ReadStation(body, hasIntervals: version > FirstVersion);
            }

            return record;
        }
        catch (Exception e) when (e is EndOfStreamException or InvalidDataException)
        {
            return null;
        }
    }

    private static Resumption ReadStation(BinaryReader body, bool hasIntervals)
    {
        var recall = (Recall)body.ReadByte();
        TimeSpan uptime = new(body.ReadInt64());
        ulong mapKey = body.ReadUInt64();
        var corrections = new AppliedCorrection[body.ReadUInt16()];
        for (int i = 0; i < corrections.Length; i++)
        {
            Satellite satellite = new((GnssSystem)body.ReadByte(), body.ReadByte());
            corrections[i] = new AppliedCorrection(satellite, (Band)body.ReadByte(), body.ReadInt32(), body.ReadSingle())
            {
                IntervalMilliseconds = hasIntervals ? body.ReadUInt16() : 0,
            };
        }

        bool makesSense = Enum.IsDefined(recall) && uptime >= TimeSpan.Zero && corrections.All(IsPossible);
        return makesSense ? new Resumption(corrections, recall, uptime, mapKey) : throw new InvalidDataException();
    }

    private static bool IsPossible(AppliedCorrection one) =>
        Enum.IsDefined(one.Satellite.System)
        && one.Satellite.Number is >= 1 and <= Satellite.MaxNumber
        && Enum.IsDefined(one.Band)
        && Math.Abs(one.Millimetres) <= (250 * one.Band.WavelengthMetres()) + 1;

    /// <summary>Builds one record after another in the same memory.</summary>
    public sealed class Writer
    {
        private readonly ArrayBufferWriter<byte> _bytes = new();

        public void Begin(long number)
        {
            _bytes.ResetWrittenCount();
            BinaryPrimitives.WriteInt64LittleEndian(Take(HeadBytes + sizeof(long))[HeadBytes..], number);
        }

        public void Add(string mount, Recall recall, TimeSpan uptime, ulong mapKey, List<AppliedCorrection> corrections)
        {
            int nameBytes = Encoding.UTF8.GetByteCount(mount);
            BinaryPrimitives.WriteUInt16LittleEndian(Take(sizeof(ushort)), (ushort)nameBytes);
            Encoding.UTF8.GetBytes(mount, Take(nameBytes));
            Take(1)[0] = (byte)recall;
            BinaryPrimitives.WriteInt64LittleEndian(Take(sizeof(long)), uptime.Ticks);
            BinaryPrimitives.WriteUInt64LittleEndian(Take(sizeof(ulong)), mapKey);
            BinaryPrimitives.WriteUInt16LittleEndian(Take(sizeof(ushort)), (ushort)corrections.Count);
            foreach (AppliedCorrection correction in corrections)
            {
                (Satellite satellite, Band band, int tagMilliseconds, float millimetres) = correction;
                Span<byte> signal = Take(SignalBytes);
                signal[0] = (byte)satellite.System;
                signal[1] = satellite.Number;
                signal[2] = (byte)band;
                BinaryPrimitives.WriteInt32LittleEndian(signal[3..], tagMilliseconds);
                BinaryPrimitives.WriteSingleLittleEndian(signal[7..], millimetres);
                BinaryPrimitives.WriteUInt16LittleEndian(signal[11..], (ushort)correction.IntervalMilliseconds);
            }
        }

        /// <returns>The record, valid until the next <see cref="Begin"/>.</returns>
        public ReadOnlySpan<byte> End()
        {
            Span<byte> record = MemoryMarshal.AsMemory(_bytes.WrittenMemory).Span;
            Magic.CopyTo(record);
            BinaryPrimitives.WriteInt32LittleEndian(record[8..], Version);
            BinaryPrimitives.WriteInt32LittleEndian(record[12..], record.Length - HeadBytes);
            BinaryPrimitives.WriteUInt64LittleEndian(record[16..], XxHash3.HashToUInt64(record[HeadBytes..]));
            return record;
        }

        private Span<byte> Take(int count)
        {
            Span<byte> span = _bytes.GetSpan(count)[..count];
            _bytes.Advance(count);
            return span;
        }
    }
}
