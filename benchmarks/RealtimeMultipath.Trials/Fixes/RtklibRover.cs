using System.Globalization;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>Percent of all epochs.</summary>
internal readonly record struct Fixed(double Right, double Wrong)
{
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Right:0.0} / {Wrong:0.0}");
}

/// <summary>RTKLIB's rnx2rtkp as a rover at a known place, over some hours of one day at 15 s.</summary>
/// <param name="Observations">The rover's.</param>
/// <param name="Date">As RTKLIB writes it: 2025/01/02.</param>
internal sealed record RtklibRover(
    string Observations, string Navigation, Ecef Position, Ecef BasePosition, string Date, int FromHour, int UntilHour, string Folder)
{
    public const int Gps = 1;
    public const int GpsGalileoBeiDou = 1 + 8 + 32;

    private const double RightMetres = 0.1;
    private const int EpochsPerHour = 240;

    public Fixed SingleEpochs(string baseObservations, int systems) => Solve(baseObservations, systems, "instantaneous");

    public Fixed Continuous(string baseObservations, int systems) => Solve(baseObservations, systems, "continuous");

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private Fixed Solve(string baseObservations, int systems, string mode)
    {
        string settings = Path.Combine(Folder, "rtklib.conf");
        File.WriteAllLines(settings,
        [
            "pos1-posmode=kinematic", "pos1-frequency=l1+2", "pos1-elmask=15", "pos1-tropopt=saas", "pos1-ionoopt=brdc",
            $"pos1-navsys={systems}", "pos2-niter=2", $"pos2-armode={mode}",
        ]);
        string[] arguments =
        [
            "-k", settings, "-e", "-r", .. BasePosition.ToString().Split(' '),
            "-ts", Date, $"{FromHour}:00:00", "-te", Date, $"{UntilHour - 1}:59:50",
            Observations, baseObservations, Navigation,
        ];
        double[] errorsMetres =
        [
            .. from line in Run.Of("rnx2rtkp", arguments).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
               where line[0] != '%'
               let fields = line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
               where fields[5] == "1"
               select new Ecef(Number(fields[2]), Number(fields[3]), Number(fields[4])).DistanceTo(Position),
        ];
        double percentEach = 100.0 / ((UntilHour - FromHour) * EpochsPerHour);
        return new Fixed(
            percentEach * errorsMetres.Count(metres => metres <= RightMetres),
            percentEach * errorsMetres.Count(metres => metres > RightMetres));
    }
}
