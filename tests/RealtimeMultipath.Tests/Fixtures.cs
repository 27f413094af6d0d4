using System.Globalization;
using System.Text;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.Tests;

/// <summary>A satellite that hangs still.</summary>
internal sealed record FixedOrbit(Ecef Position) : Ephemeris
{
    public override Ecef PositionAt(GpsTime time) => Position;
}

/// <summary>An orbit that the store accepts, and that fails when it is used.</summary>
internal sealed record Faulty : Ephemeris
{
    public override bool IsPlausible() => true;

    public override Ecef PositionAt(GpsTime time) =>
        time == ReferenceTime ? Fixtures.Site * 4 : throw new InvalidOperationException("A defect.");
}

internal sealed class Collector : IMessageHandler
{
    public List<(int Type, byte[] Data)> Messages { get; } = [];

    public bool Handle(in Message message)
    {
        Messages.Add((message.Type, message.Data.ToArray()));
        return false;
    }
}

internal static class Fixtures
{
    /// <summary>What the clock shows in tests: later than every capture.</summary>
    public static readonly GpsTime Today = At("2026-11-04 10:20:30");

    public static readonly Ecef Site = new Geodetic(51.84, 12.24, 110).ToEcef();

    public static GpsTime At(string text) => GpsTime.FromCalendar(DateTime.Parse(text, CultureInfo.InvariantCulture));

    /// <summary>One value per band over the whole sphere.</summary>
    public static MultipathMap FlatMap(Func<Band, double> millimetres, MapHeader? header = null) =>
        MultipathMap.Sample(
            (header ?? new()) with { Lookup = MapLookup.Cell },
            new SkyGrid(new(180, 360, 1), new(0, 180, 1)),
            Bands.All,
            (_, band) => millimetres(band));

    public static PerBand<float> OnBands(params (Band Band, float Mm)[] values)
    {
        PerBand<float> all = PerBand.Missing;
        Array.ForEach(values, value => all[(int)value.Band] = value.Mm);
        return all;
    }

    public static MultipathMap ParseMap(string text) => MapFile.Parse(Encoding.UTF8.GetBytes(text), "m.csv");

    public static string Written(MultipathMap map)
    {
        using StringWriter text = new();
        MapFile.Write(map, text);
        return text.ToString();
    }

    public static MultipathMap WavyMap() => MultipathMap.Sample(new(), SkyGrid.Regular(5, 1), Bands.All, (look, band) =>
        30 * Math.Sin((look.AzimuthDegrees / 30) + (look.ElevationDegrees / 5) + (int)band));

    /// <summary>Every possible satellite, straight above the station.</summary>
    public static OrbitStore Overhead(Ecef station, GpsTime time)
    {
        OrbitStore store = new();
        foreach (Satellite satellite in Satellite.All)
        {
            store.Add(new FixedOrbit(station * 4) { Satellite = satellite, ReferenceTime = time });
        }

        return store;
    }

    /// <summary>A corrector that lacks nothing, whatever the stream brings.</summary>
    public static Corrector Ready(MultipathMap map, GpsTime start, Ecef? station = null, bool type20 = true) =>
        new(
            Overhead(station ?? Site, start),
            map,
            new()
            {
                Assumed = new(station ?? Site),
                Date = new StartDate(start, true),
                CorrectType20 = type20,
            });

    /// <summary>The same for a capture, with the date and place that the data's index gives.</summary>
    public static Corrector Ready(MultipathMap map, string capture)
    {
        Dictionary<string, string> row = Outside.IndexRow(capture);
        Ecef? station = row.GetValueOrDefault("position_llh", "").Split(',') is [string lat, string lon, string height]
            ? new Geodetic(Rtklib.Number(lat), Rtklib.Number(lon), Rtklib.Number(height)).ToEcef()
            : null;
        return Ready(map, StartOf(capture), station);
    }

    public static GpsTime StartOf(string capture) =>
        Outside.IndexRow(capture).GetValueOrDefault("start_gpst", "") is { Length: > 0 } start ? At(start) : Today;

    public static byte[] Run(this Corrector corrector, byte[] input, Func<int>? nextRead = null, GpsTime? clock = null)
    {
        List<byte> output = [];
        for (int at = 0, length; at < input.Length; at += length)
        {
            length = Math.Min(input.Length - at, nextRead?.Invoke() ?? int.MaxValue);
            output.AddRange(corrector.Push(input.AsSpan(at, length), clock ?? Today).Edited);
        }

        output.AddRange(corrector.Flush().Edited);
        return [.. output];
    }

    public static byte[][] Simulate(GpsTime start, int epochs, double intervalSeconds = 1)
    {
        var station = SimulatedStation.Example(seed: 7);
        return [.. Enumerable.Range(0, epochs).Select(epoch => station.NextEpoch(start.AddSeconds(epoch * intervalSeconds)))];
    }

    public static byte[] Joined(this IEnumerable<byte[]> pieces) => [.. pieces.SelectMany(piece => piece)];

    public static byte[] ObservationsOnly(this byte[] stream) => NaiveRtcm3.Without(stream, frame => frame.Type < 1070);

    /// <summary>Each valid phase of an RTCM 3 stream, with the millimetres that were taken out of it.</summary>
    public static List<(NaivePhase Phase, double Millimetres)> Removed(byte[] input, byte[] output) =>
        [
            .. NaiveRtcm3.Frames(input)
                .SelectMany(frame => frame.Phases())
                .Where(phase => phase.IsValid)
                .Select(phase =>
                    (phase, (phase.Raw - NaiveRtcm3.Read(output, phase.Bit, phase.Width, signed: true)) * phase.CountMillimetres)),
        ];

    public static void AssertSameBytes(byte[] expected, byte[] actual) =>
        Assert.True(
            expected.AsSpan().SequenceEqual(actual),
            $"{expected.Length} and {actual.Length} bytes differ from {expected.AsSpan().CommonPrefixLength(actual)} on.");
}
