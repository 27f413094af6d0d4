using System.Numerics;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>
/// Fits the far station's position, and both stations' zenith delays every four hours, to the ionosphere-free phase. The
/// delays are fitted as their difference and their mean, since only a long baseline tells anything about the mean.
/// </summary>
internal sealed class GeometryFit(StationResiduals near, StationResiduals far)
{
    // Weather changes no faster, and nearer nodes would take in the slow multipath of low satellites.
    private const int EpochsPerNode = 4 * Day.EpochsPerHour;
    private const int Nodes = (Day.Epochs / EpochsPerNode) + 1;

    // The unknowns are three coordinates, then the delays' difference at each node, then their mean at each node.
    private const int FirstDifference = 3;
    private const int FirstMean = FirstDifference + Nodes;
    private const int Unknowns = FirstMean + Nodes;

    // Only every fourth epoch is fitted. Errors last for minutes, so more epochs would cost time and add nothing.
    private const int EpochStep = 4;
    private const double ZenithSigmaMetres = 0.01;

    // How far each unknown is expected to be from zero beforehand.
    private const double HeldPositionSigmaMetres = 1e-6;
    private const double FreePositionSigmaMetres = 100;
    private const double MeanDelaySigmaMetres = 0.15;

    private readonly double _delayDifferenceSigmaMetres = Troposphere.DifferenceSigmaMetres(near.Position.DistanceTo(far.Position));

    /// <summary>What to add to the far station's position.</summary>
    public Ecef Shift { get; private set; }

    public static List<SingleDifference> Thin(List<SingleDifference> singles) => singles.FindAll(single => single.Epoch % EpochStep == 0);

    /// <summary>Fits, and sets every <see cref="SingleDifference.Geometry"/>.</summary>
    public void Run(SystemArcs[] systems, bool holdPosition)
    {
        NormalEquations normals = new(Unknowns);
        foreach (List<SingleDifference> singles in systems.Select(system => Thin(system.Singles)))
        {
            Projection projection = new(singles);
            double[][] columns = [.. Enumerable.Range(0, Unknowns).Select(unknown => projection.Of(single => Partial(single, unknown)))];
            double[] values = projection.Of(single => single.IonosphereFree + single.Geometry);
            for (int i = 0; i < values.Length; i++)
            {
                double[] partials = Array.ConvertAll(columns, column => column[i]);
                normals.Add(partials, values[i], singles[i].Weight / (ZenithSigmaMetres * ZenithSigmaMetres));
            }
        }

        double SigmaOf(int unknown) => unknown switch
        {
            < FirstDifference => holdPosition ? HeldPositionSigmaMetres : FreePositionSigmaMetres,
            < FirstMean => _delayDifferenceSigmaMetres,
            _ => MeanDelaySigmaMetres,
        };
        double[] solution = normals.Solve([.. Enumerable.Range(0, Unknowns).Select(unknown => Math.Pow(SigmaOf(unknown), -2))]);
        Shift = new Ecef(solution[0], solution[1], solution[2]);
        foreach (SingleDifference single in systems.SelectMany(system => system.Singles))
        {
            // Only the position and the nodes on either side of an epoch bear on it.
            int node = FirstDifference + (single.Epoch / EpochsPerNode);
            single.Geometry = 0;
            foreach (int unknown in (ReadOnlySpan<int>)[0, 1, 2, node, node + 1, node + Nodes, node + Nodes + 1])
            {
                single.Geometry += Partial(single, unknown) * solution[unknown];
            }
        }
    }

    private double Partial(SingleDifference single, int unknown)
    {
        if (unknown < FirstDifference)
        {
            Vector3 direction = far.Sightings[single.Far].Direction;
            return -direction[unknown];
        }

        // A delay is linear between nodes, so a node's share is 1 at its own time and falls to 0 at the next node's.
        int node = (unknown - FirstDifference) % Nodes;
        double share = 1 - Math.Abs(((double)single.Epoch / EpochsPerNode) - node);
        if (share <= 0)
        {
            return 0;
        }

        double nearMapping = Troposphere.Mapping(near.Sightings[single.Near].SinElevation);
        double farMapping = Troposphere.Mapping(far.Sightings[single.Far].SinElevation);
        return share * (unknown < FirstMean ? (nearMapping + farMapping) / 2 : farMapping - nearMapping);
    }
}
