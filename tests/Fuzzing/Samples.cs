using System.Text;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using RealtimeMultipath.Simulation.Signals;
using RealtimeMultipath.TestSupport;

namespace RealtimeMultipath.Fuzzing;

/// <summary>A small, sound, simulated file of each format.</summary>
internal static class Samples
{
    public const string Sinex = """
        %=SNX 2.02 SIM
        +SOLUTION/EPOCHS
         DESS  A    1 P 10:001:00000 20:100:00000 15:001:00000
         DESS  A    2 P 20:100:00000 00:000:00000 22:001:00000
        -SOLUTION/EPOCHS
        +SOLUTION/ESTIMATE
             1 STAX   DESS  A    1 14:127:43200 m    2  3.85519000000000e+06 1.0e-03
             2 STAY   DESS  A    1 14:127:43200 m    2  8.36040000000000e+05 1.0e-03
             3 STAZ   DESS  A    1 14:127:43200 m    2  4.99524000000000e+06 1.0e-03
             4 STAX   DESS  A    2 14:127:43200 m    2  3.85519279800000e+06 1.0e-03
             5 STAY   DESS  A    2 14:127:43200 m    2  8.36041810000000e+05 1.0e-03
             6 STAZ   DESS  A    2 14:127:43200 m    2  4.99524981200000e+06 1.0e-03
             7 VELX   DESS  A    2 14:127:43200 m/y  2 -1.50000000000000e-02 1.0e-04
             8 VELY   DESS  A    2 14:127:43200 m/y  2  1.70000000000000e-02 1.0e-04
             9 VELZ   DESS  A    2 14:127:43200 m/y  2  1.00000000000000e-02 1.0e-04
        -SOLUTION/ESTIMATE
        +SOLUTION/MATRIX_ESTIMATE L COVA

        """;

    public const string Sourcetable = """
        CAS;caster.example;2101;Example;None;0;DEU;51.84;12.24;0.0.0.0;0;
        NET;SIM;None;B;N;none;none;none;none
        STR;DESS;"Dessau";"roof";RTCM 3.3;1005(10),1077(1);2;GPS;SIM;DEU;51.84;12.24;0;0;sim;none;B;N;4000;
        ENDSOURCETABLE

        """;

    public static readonly GpsTime Start = GpsTime.FromCalendar(new DateTime(2024, 5, 6, 7, 8, 0));
    public static readonly Ecef Position = SimulatedStation.ExampleNetwork[0].Position;

    public static IEnumerable<Ephemeris> Orbits =>
        Constellation.All.SelectMany(system => system.Satellites, (system, satellite) => system.EphemerisAt(satellite, Start));

    public static string Antex => string.Join('\n',
    [
        HeaderLine.Of($"     1.4            M", "ANTEX VERSION / SYST"), HeaderLine.Of($"A", "PCV TYPE / REFANT"),
        HeaderLine.Of($"", "END OF HEADER"), .. SimulatedAntenna.Other.AntexLines(), "",
    ]);

    public static string Navigation => Text(text => NavigationWriter.Write(text, Orbits.Where((_, i) => i % 27 == 0)));

    public static string Map => Text(text => MapFile.Write(
        MultipathMap.Sample(
            new MapHeader { Station = "DESS", Position = Position, Antenna = "SIMULATED NONE" },
            SkyGrid.Regular(90, 30),
            [Band.L1, Band.L2],
            (look, band) => (look.AzimuthDegrees / 40) - (int)band),
        text));

    /// <summary>GPS on two carriers, free of noise.</summary>
    public static string Rinex(string[]? codes = null, int epochs = 3, GpsTime? start = null, string marker = "DESS", Ecef? position = null)
    {
        (GpsTime first, codes) = (start ?? Start, codes ?? ["C1C", "L1C", "C2W", "L2W"]);
        SimulatedStation station = new(position ?? Position, new Roof(), seed: 0);
        using MemoryStream stream = new();
        ObservationWriter writer = new(stream);
        writer.WriteHeader(marker, position ?? Position, "SIMULATED", first, [(GnssSystem.Gps, codes)], new Dictionary<Satellite, int>());
        foreach (GpsTime time in Enumerable.Range(0, epochs).Select(epoch => first.AddSeconds(30 * epoch)))
        {
            Satellite[] seen =
                [.. Constellation.Of(GnssSystem.Gps).Satellites.Where(one => station.Truth(one, time).Look.ElevationDegrees > 15)];
            writer.WriteEpoch(time, seen.Length);
            foreach (Satellite satellite in seen)
            {
                double Unit(string code) => code[0] == 'L' ? (code[1] == '1' ? Band.L1 : Band.L2).WavelengthMetres() : 1;
                double metres = station.Truth(satellite, time).RangeMetres;
                writer.WriteSatellite(satellite, [.. codes.Select(code => (metres / Unit(code), false))]);
            }
        }

        return Encoding.ASCII.GetString(stream.ToArray());
    }

    public static string Sp3(string timeSystem = "GPS") => $"#dP2024  5  6  7  8  0.00000000\n%c G  cc {timeSystem} ccc\n"
        + string.Concat(Enumerable.Range(0, 3).Select(i => $"*  2024  5  6  7 {8 + i,2}  0.00000000\n" + string.Concat(
            from orbit in Orbits.Take(2)
            let km = orbit.PositionAt(Start.AddSeconds(60 * i)) * 0.001
            select FormattableString.Invariant($"P{orbit.Satellite}{km.X,14:F6}{km.Y,14:F6}{km.Z,14:F6}{12.5,14:F6}\n"))))
        + "EOF\n";

    /// <summary>The station, some orbits, and two epochs.</summary>
    public static byte[] Rtcm3()
    {
        var station = SimulatedStation.Example(seed: 1);
        int orbits = 0;
        return NaiveRtcm3.Without(
            [.. station.NextEpoch(Start), .. station.NextEpoch(Start.AddSeconds(1))],
            frame => frame.EphemerisOf() is not null && orbits++ % 9 != 0);
    }

    /// <summary>The payload of a GPS observation message with five satellites on two carriers.</summary>
    public static byte[] Observations(int type)
    {
        ObservationMessage message = new();
        message.Start(type, Start);
        for (byte number = 1; number <= 5; number++)
        {
            double metres = 2e7 + (number * 765_432.1);
            ObservedSignal first = new(new Satellite(GnssSystem.Gps, number), '1', 'C')
            {
                CodeMetres = metres,
                PhaseMetres = metres + 12,
                RateMetresPerSecond = 99.9 * number,
                LockMilliseconds = 60_000,
                StrengthDbHz = 45,
            };
            message.Add(first);
            message.Add(first with { BandDigit = '2', Attribute = 'W', CodeMetres = metres + 3 });
        }

        return ObservationEdits.PayloadOf(message);
    }

    /// <summary>The content of RTCM 2 frames, without parity: phases and ranges on both carriers.</summary>
    public static IEnumerable<byte> Rtcm2Frames() => Enumerable.Range(0, 4).SelectMany(i => NaiveRtcm2.Header(
        18 + (i / 2),
        480,
        [(byte)(i % 2 * 0x80), 0, 0, .. Enumerable.Range(1, 12).SelectMany(prn => new byte[] { (byte)prn, 0, 0, 0, 0, 9 })]));

    private static string Text(Action<TextWriter> write)
    {
        using StringWriter text = new();
        write(text);
        return text.ToString();
    }
}
