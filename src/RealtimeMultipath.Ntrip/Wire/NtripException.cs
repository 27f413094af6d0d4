namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>A peer refused, fell silent or broke the protocol. The message is for the operator.</summary>
public sealed class NtripException(string message, Exception? cause = null) : IOException(message, cause)
{
    /// <summary>The caster may have failed only because it does not know NTRIP 2.</summary>
    internal bool SuggestsVersion1 { get; init; }
}
