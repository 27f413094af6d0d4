using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Accuracy;

/// <summary>A station's day of RTCM, with code multipath and <see cref="StrengthVariations"/>, under a roof that may change.</summary>
internal sealed class LoneStation
{
    private readonly Scenario _scenario;
    private readonly SystemDay[] _sky;
    private readonly int _day;

    /// <summary>The satellites take the most time, and serve every call of <see cref="Epochs"/>.</summary>
    /// <param name="day">Counted from 0.</param>
    public LoneStation(Scenario scenario, int day)
    {
        var origin = GpsTime.FromCalendar(NetworkSimulation.FirstDay.ToDateTime(default));
        (_scenario, _day, Start) = (scenario, day, origin.AddSeconds(day * 86_400.0));
        _sky = Sky.Of(scenario, origin, Start);
    }

    public GpsTime Start { get; }

    /// <param name="roofAt">For each epoch of the day.</param>
    public IEnumerable<(GpsTime Time, byte[] Frames)> Epochs(Site site, int first, int count, Func<int, Roof> roofAt)
    {
        int seed = _scenario.Seed;
        Weather weather = new(SeededRandom.For(seed, -1, _day), _scenario.StormDays.Contains(_day + 1));
        Random random = SeededRandom.For(seed, site.Number, _day, first);
        Receiver receiver = new(site, SimulatedAntenna.Plain, weather, _scenario.IntervalSeconds, random)
        {
            ReportedStrength = new StrengthVariations(seed, _day).Reported,
        };
        DayRecorder recorder = new(receiver, _sky, Start, null, null);
        for (int epoch = first; epoch < first + count; epoch++)
        {
            GpsTime time = Start.AddSeconds(epoch * _scenario.IntervalSeconds);
            receiver.Roof = roofAt(epoch).OnDay(_day);
            yield return (time, recorder.FramesOf(epoch, time));
        }
    }
}
