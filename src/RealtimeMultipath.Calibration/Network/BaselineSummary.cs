namespace RealtimeMultipath.Calibration.Network;

/// <param name="LongArcs">Arcs longer than 30 minutes, of the systems that have integer ambiguities.</param>
public sealed record BaselineSummary(string From, string To, double Kilometres, int LongArcs, int FixedLongArcs);
