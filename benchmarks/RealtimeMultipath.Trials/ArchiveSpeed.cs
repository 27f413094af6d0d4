using System.Globalization;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Trials;

/// <summary>
/// Corrects the Northumberland archive: its time beside outside programs, its values as RTKLIB reads them, and its memory with ten
/// times the files. It needs Linux, with convbin, gzip and compress.
/// </summary>
internal sealed class ArchiveSpeed(string folder)
{
    private const int Rounds = 3;

    // In each, $1 is the input and $2 the output.
    private const string Repack = "gzip -dc $1 | compress -c >$2";
    private const string RewriteByRtklib =
        "gzip -dc $1 >$2.in && convbin -r rinex -v 2.11 -os -o $2.obs $2.in 2>/dev/null && compress -c <$2.obs >$2 && rm $2.in $2.obs";

    private readonly string _hatanaka = TestData.PathOf("networks/northumberland-2014");
    private readonly string _plain = Path.Combine(folder, "plain");
    private readonly string _maps = Path.Combine(folder, "maps");
    private readonly string _output = Path.Combine(folder, "out");

    public static void Measure(string folder) => new ArchiveSpeed(folder).Measure();

    private static string[] ObservationsIn(string archive) => [.. Directory.GetFiles(archive).Where(Packing.IsObservationName).Order()];

    // Fields 16 and 17 of /proc/self/stat: the user and system time of all children that have ended, in hundredths of a second.
    private static double ChildrensProcessorSeconds()
    {
        string[] afterName = File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ');
        return afterName[13..15].Sum(ticks => double.Parse(ticks, CultureInfo.InvariantCulture)) / 100;
    }

    private static void WriteExpanded(string path, Stream output)
    {
        using Stream content = Decompression.Open(path);
        ObservationReader reader = new(content, path);
        using ObservationCopy copy = new(reader, new CopyTarget(output));
        while (reader.Read())
        {
            copy.AddRecord();
        }

        copy.Finish(copy.HeaderLines);
    }

    private void Measure()
    {
        foreach (string station in (string[])["MORP", "NSLG"])
        {
            Run.Product("calibrate", _hatanaka, "--station", station, "-o", Path.Combine(folder, station));
            Directory.CreateDirectory(_maps);
            File.Copy(Path.Combine(folder, station, $"{station}.map"), Path.Combine(_maps, $"{station}.map"));
        }

        WritePlainArchive();
        CompareValues();
        Console.WriteLine();
        Table.Head("Archive", "Work", "Time", "Processor time", "Peak memory");
        Time("Hatanaka in .Z", "correct", () => Correct(_hatanaka));
        Time("Hatanaka in .Z", "gzip -d and compress alone", () => ForEachFile(_hatanaka, Repack));
        Time("RINEX in .Z", "correct", () => Correct(_plain));
        Time("RINEX in .Z", "gzip -d and compress alone", () => ForEachFile(_plain, Repack));
        Time("RINEX in .Z", "gzip -d, convbin and compress", () => ForEachFile(_plain, RewriteByRtklib));
        string tenfold = WriteTenfold();
        Time("Hatanaka in .Z, ten times", "correct", () => Correct(tenfold));
    }

    // RTKLIB reads no Hatanaka by itself.
    private void WritePlainArchive()
    {
        Directory.CreateDirectory(_plain);
        foreach (string path in Directory.GetFiles(_hatanaka))
        {
            string name = Path.GetFileName(path);
            if (!Packing.IsHatanakaName(name))
            {
                File.Copy(path, Path.Combine(_plain, name));
                continue;
            }

            using FileStream file = File.Create(Path.Combine(_plain, name.Replace("d.Z", "o.Z", StringComparison.Ordinal)));
            Packing.Write(file, Compression.UnixCompress, name, content => WriteExpanded(path, content));
        }
    }

    private string WriteTenfold()
    {
        string tenfold = Path.Combine(folder, "tenfold");
        for (int copy = 0; copy < 10; copy++)
        {
            string below = Directory.CreateDirectory(Path.Combine(tenfold, $"{copy}")).FullName;
            foreach (string path in Directory.GetFiles(_hatanaka))
            {
                File.Copy(path, Path.Combine(below, Path.GetFileName(path)));
            }
        }

        return tenfold;
    }

    private void CompareValues()
    {
        IEnumerable<string> navigation = Directory.GetFiles(_hatanaka, "*.Z").Except(ObservationsIn(_hatanaka));
        string[] orbits = [.. navigation.SelectMany(path => new[] { "--nav", path })];
        string fromHatanaka = Path.Combine(folder, "from-hatanaka");
        Correct(_hatanaka);
        Directory.Move(_output, fromHatanaka);
        Correct(_plain);

        string alone = Path.Combine(folder, "alone.14o");
        string unpacked = Path.Combine(folder, "unpacked.14o");
        Table.Head("File", "Lines that RTKLIB reads", "RINEX in .Z", "Hatanaka in .Z, expanded by us");
        foreach ((string hatanaka, string plain) in ObservationsIn(fromHatanaka).Zip(ObservationsIn(_output)))
        {
            string name = Path.GetFileName(hatanaka);
            string map = Path.Combine(_maps, $"{name[..4].ToUpperInvariant()}.map");
            Run.Product(["correct", Path.Combine(_hatanaka, name), "-o", alone, "--map", map, .. orbits]);
            string[] expected = ReadByRtklib(alone);

            Run.Of("sh", ["-c", "gzip -dc \"$0\" >\"$1\"", plain, unpacked]);
            bool isPlainSame = ReadByRtklib(unpacked).SequenceEqual(expected);
            using (FileStream file = File.Create(unpacked))
            {
                WriteExpanded(hatanaka, file);
            }

            bool isHatanakaSame = ReadByRtklib(unpacked).SequenceEqual(expected);
            Table.Row(name, expected.Length, isPlainSame ? "as alone" : "DIFFERS", isHatanakaSame ? "as alone" : "DIFFERS");
            if (!isPlainSame || !isHatanakaSame || expected.Length == 0)
            {
                Environment.ExitCode = 1;
            }
        }
    }

    private string[] ReadByRtklib(string path)
    {
        string rewritten = Path.Combine(folder, "rtklib.obs");
        File.Delete(rewritten);
        Run.Of("convbin", ["-r", "rinex", "-v", "3.04", "-os", "-o", rewritten, path]);
        return [.. File.ReadLines(rewritten).SkipWhile(line => !line.StartsWith('>'))];
    }

    private Run Correct(string archive)
    {
        EmptyOutput();
        return Run.Product("correct", archive, "-o", _output, "--maps", _maps);
    }

    // On all cores, as correct works.
    private Run ForEachFile(string archive, string script)
    {
        EmptyOutput();
        string list = Path.Combine(folder, "list");
        File.WriteAllLines(list, ObservationsIn(archive).Select(path => $"{path} {Path.Combine(_output, Path.GetFileName(path))}"));
        return Run.Of("xargs", ["-a", list, "-L1", $"-P{Environment.ProcessorCount}", "sh", "-c", script, "sh"]);
    }

    private void EmptyOutput()
    {
        Directory.CreateDirectory(_output).Delete(recursive: true);
        Directory.CreateDirectory(_output);
    }

    private static void Time(string archive, string work, Func<Run> run)
    {
        List<double[]> rounds = [];
        for (int round = 0; round < Rounds; round++)
        {
            double before = ChildrensProcessorSeconds();
            Run done = run();
            rounds.Add([done.Seconds, ChildrensProcessorSeconds() - before, done.PeakMegabytes]);
        }

        double[] medians = Table.Medians(rounds);
        Table.Row(archive, work, $"{medians[0]:0.00} s", $"{medians[1]:0.00} s", work == "correct" ? $"{medians[2]:0} MB" : "");
    }
}
