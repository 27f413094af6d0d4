using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>One signal of one satellite along a <see cref="Timeline"/>. NaN stands for what is missing.</summary>
internal sealed class SignalTrack
{
    // Old receivers give strength in units of their own, which stay below this or run far above.
    private const float MinPeakDbHz = 20;
    private const float MaxDbHz = 70;

    /// <param name="glonassChannel">Null if it is unknown. Phases in cycles then cannot be scaled.</param>
    public SignalTrack(SignalSeries series, StationDay day, Timeline timeline, int? glonassChannel)
    {
        int count = timeline.Count;
        Name = series.Name;
        WavelengthMetres = glonassChannel is { } channel ? series.Name.Band.WavelengthMetres(channel) : double.NaN;
        CodeMetres = new double[count];
        PhaseMetres = new double[count];
        StrengthDbHz = new double[count];
        HasPhase = new bool[count];
        LostLock = new bool[count];
        float peak = 0;
        for (int i = 0; i < count; i++)
        {
            SignalValues values = series.Read(timeline.Rows[i]);
            Carrier carrier = values.Carrier;
            CodeMetres[i] = carrier.HasCode ? carrier.CodeMetres : double.NaN;
            PhaseMetres[i] = carrier.HasPhase ? carrier.PhaseMetres(WavelengthMetres) : double.NaN;
            StrengthDbHz[i] = values.StrengthDbHz > 0 ? values.StrengthDbHz : double.NaN;
            HasPhase[i] = carrier.HasPhase;
            LostLock[i] = carrier.LostLock;
            peak = Math.Max(peak, values.StrengthDbHz);
            Codes += carrier.HasCode ? 1 : 0;
            Phases += carrier.HasPhase ? 1 : 0;

            // Flags also fall on rows that have no epoch, as with data at 10 s.
            for (int back = SignalTable.IntervalSeconds; back < timeline.IntervalSeconds; back += SignalTable.IntervalSeconds)
            {
                LostLock[i] |= series.Read(day.RowOf(timeline.Seconds[i] - back)).Carrier.LostLock;
            }
        }

        if (peak is < MinPeakDbHz or > MaxDbHz)
        {
            Array.Fill(StrengthDbHz, double.NaN);
        }
    }

    public SignalName Name { get; }

    /// <summary>NaN without the satellite's GLONASS channel.</summary>
    public double WavelengthMetres { get; }

    public double[] CodeMetres { get; }

    public double[] PhaseMetres { get; }

    public double[] StrengthDbHz { get; }

    public bool[] HasPhase { get; }

    /// <summary>The receiver says so, since the epoch before.</summary>
    public bool[] LostLock { get; }

    public int Codes { get; }

    public int Phases { get; }

    /// <summary>It has all that it ever has: some signals come as a code alone.</summary>
    public bool IsComplete(int epoch) => (Phases == 0 || HasPhase[epoch]) && (Codes == 0 || !double.IsNaN(CodeMetres[epoch]));
}
