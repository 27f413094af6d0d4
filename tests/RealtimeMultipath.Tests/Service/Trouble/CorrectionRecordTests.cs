using System.IO.Hashing;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Service.Storage.Corrections;

namespace RealtimeMultipath.Tests.Service.Trouble;

public sealed class CorrectionRecordTests
{
    // Written out from the layout in docs/restarts.md: number 7; mount A, running, 1 s, map 9; GPS 5, band 0, 1000 ms, 2.5 mm.
    private static readonly byte[] Body = Convert.FromHexString(
        "0700000000000000" + "010041" + "01" + "8096980000000000" + "0900000000000000" + "0100" + "000500" + "E8030000" + "00002040");

    [Fact]
    public void Format_1_is_read_as_the_manual_describes_it()
    {
        CorrectionRecord record = CorrectionRecord.Read([.. Wrapped(Body), .. new byte[100]])!;

        Resumption station = record.Stations["A"];
        Assert.Equal((7, Recall.Recent, TimeSpan.FromSeconds(1)), (record.Number, station.Recall, station.Uptime));
        Assert.Equal(new AppliedCorrection(new(GnssSystem.Gps, 5), Band.L1, 1000, 2.5f), Assert.Single(station.Corrections));
    }

    [Fact]
    public void Format_2_adds_the_interval_and_is_read_and_written_as_the_manual_describes_it()
    {
        // The same, with an epoch every 30,000 ms.
        byte[] file = Wrapped([.. Body, 0x30, 0x75], version: 2);

        Resumption station = CorrectionRecord.Read(file)!.Stations["A"];
        CorrectionRecord.Writer writer = new();
        writer.Begin(number: 7);
        writer.Add("A", station.Recall, station.Uptime, station.MapKey, [.. station.Corrections]);

        Assert.Equal(30_000, Assert.Single(station.Corrections).IntervalMilliseconds);
        AssertSameBytes(file, writer.End().ToArray());
    }

    [Fact]
    public void Any_flipped_bit_or_cut_makes_it_damaged()
    {
        byte[] file = Wrapped(Body);
        for (int bit = 0; bit < 8 * file.Length; bit++)
        {
            byte[] flipped = [.. file];
            flipped[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Null(CorrectionRecord.Read(flipped));
            Assert.Null(CorrectionRecord.Read(file[..(bit / 8)]));
        }
    }

    [Fact]
    public void Nonsense_behind_a_good_checksum_is_refused_or_can_be_resumed()
    {
        Random random = new(1);
        for (int round = 0; round < 3000; round++)
        {
            byte[] body = [.. Body];
            body[random.Next(body.Length)] = (byte)random.Next(256);
            foreach (Resumption last in CorrectionRecord.Read(Wrapped(body))?.Stations.Values.ToArray() ?? [])
            {
                Ramps ramps = new();
                ramps.Resume(last.Corrections);
                Assert.All(ramps.Save(), one => Assert.InRange(one.Millimetres, -65, 65));
            }
        }
    }

    private static byte[] Wrapped(byte[] body, int version = 1) =>
    [
        .. "RTMPCORR"u8, .. BitConverter.GetBytes(version), .. BitConverter.GetBytes(body.Length),
        .. BitConverter.GetBytes(XxHash3.HashToUInt64(body)), .. body,
    ];
}
