namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>Where epochs lie in a published block.</summary>
/// <param name="Boundary">The last offset at which no epoch is half sent; negative if there is none.</param>
public readonly record struct EpochMarks(int Boundary, bool HasObservations);
