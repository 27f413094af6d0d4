using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>A name that rovers can ask for.</summary>
public abstract class MountPoint
{
    public const string NameRule = "1 to 100 letters, digits, '-', '_' or '.'";

    private protected MountPoint(string name) =>
        Name = IsValidName(name) ? name : throw new ArgumentException($"A mount's name is {NameRule}.", nameof(name));

    public string Name { get; }

    public abstract bool IsOnline { get; }

    /// <summary>What the sourcetable says. Safe to read on any thread.</summary>
    public abstract StreamEntry Entry { get; }

    public static bool IsValidName(string name) =>
        name.Length is >= 1 and <= 100 && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.');

    /// <summary>
    /// Sends <paramref name="head"/> and then the stream, until <paramref name="stop"/> is cancelled or the rover is finished.
    /// Once it has returned, nothing more is sent to the rover.
    /// </summary>
    internal abstract Task ServeAsync(Rover rover, byte[] head, CancellationToken stop);
}
