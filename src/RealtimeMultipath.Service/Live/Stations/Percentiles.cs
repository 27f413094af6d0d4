namespace RealtimeMultipath.Service.Stations;

/// <summary>Of the last five to ten minutes, in seconds.</summary>
public sealed record Percentiles(double Median, double P90, double P99, double Max);
