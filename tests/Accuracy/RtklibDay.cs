using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Accuracy;

/// <summary>A static GPS solution of one whole day by RTKLIB's rnx2rtkp, on a baseline that needs the ionosphere taken out.</summary>
internal sealed class RtklibDay
{
    private readonly OrbitStore _orbits = new();
    private readonly string _folder;
    private readonly string _rover;
    private readonly string _navigation;
    private readonly Ecef _basePosition;

    /// <param name="folder">For the files that RTKLIB reads.</param>
    public RtklibDay(string rover, string navigation, Ecef basePosition, string folder)
    {
        _folder = Directory.CreateDirectory(folder).FullName;
        _basePosition = basePosition;
        _navigation = Path.Combine(_folder, "orbits.nav");
        using (Stream input = Decompression.Open(navigation))
        using (FileStream output = File.Create(_navigation))
        {
            input.CopyTo(output);
        }

        foreach (Ephemeris orbit in NavigationFile.Read(navigation).Ephemerides)
        {
            _orbits.Add(orbit);
        }

        _rover = Rewritten(rover, null, "rover");
    }

    /// <summary>Plain RINEX of a station, as <c>correct</c> writes it.</summary>
    /// <param name="map">Null to leave the phases as they are.</param>
    /// <returns>The path of the file.</returns>
    public string Rewritten(string observations, MultipathMap? map, string name)
    {
        string path = Path.Combine(_folder, $"{name}.obs");
        map ??= new MapBuilder(SkyGrid.Regular(90, 90), [Band.L1]).Build(new MapHeader());
        using Stream input = Decompression.Open(observations);
        using FileStream output = File.Create(path);
        new RinexCorrector(_orbits, map, "trial", position: null).Run(new ObservationReader(input, observations), output);
        return path;
    }

    /// <summary>The rover's position with each of several files of the base, less that with the first, in mm east, north and up.</summary>
    /// <param name="holds">
    /// A fixed solution keeps the integers of past arcs. Without that, RTKLIB's filter stays float, and it fixes only the arcs in view.
    /// </param>
    public Vector3[] MovesMm(Processing processing, bool holds, params string[] bases)
    {
        double[][] metres = Array.ConvertAll(bases, path => Solve(path, processing, holds));
        float MoveMm(double[] position, int axis) => (float)(1000 * (position[axis] - metres[0][axis]));
        return [.. metres.Skip(1).Select(position => new Vector3(MoveMm(position, 0), MoveMm(position, 1), MoveMm(position, 2)))];
    }

    private double[] Solve(string baseObservations, Processing processing, bool holds)
    {
        // RTKLIB fixes no ambiguities of the ionosphere-free phase, so a fixed solution estimates the ionosphere instead.
        string fixing = holds ? "fix-and-hold" : "continuous";
        string settings = Path.Combine(_folder, "rtklib.conf");
        File.WriteAllLines(settings,
        [
            "pos1-posmode=static", "pos1-frequency=l1+2", "pos1-navsys=1", "out-solformat=enu",
            $"pos1-elmask={processing.MaskDegrees}",
            $"pos1-tropopt={(processing.ZenithDelayMinutes is null ? "saas" : "est-ztd")}",
            $"pos1-ionoopt={(processing.IsFixed ? "est-stec" : "dual-freq")}",
            $"pos2-armode={(processing.IsFixed ? fixing : "off")}",
        ]);
        string[] arguments = ["-k", settings, "-r", .. _basePosition.ToString().Split(' '), _rover, baseObservations, _navigation];
        using Process process =
            Process.Start(new ProcessStartInfo("rnx2rtkp", arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        process.BeginErrorReadLine();
        string[] lines = process.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        process.WaitForExit();

        // The filter's last epoch of the wanted quality holds the whole day: 1 is fixed, and 2 is float.
        string quality = processing.IsFixed ? "1" : "2";
        string[] last = lines.Where(line => line[0] != '%')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Last(fields => fields[5] == quality);
        return Array.ConvertAll(last[2..5], text => double.Parse(text, CultureInfo.InvariantCulture));
    }
}
