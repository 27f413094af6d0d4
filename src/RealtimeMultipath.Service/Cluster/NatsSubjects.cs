namespace RealtimeMultipath.Service.Cluster;

/// <summary>The names of the subjects: see docs/cluster.md.</summary>
internal sealed class NatsSubjects(string prefix)
{
    /// <summary>Where nodes describe their mounts.</summary>
    public string Mounts => $"{prefix}.v1.mounts";

    /// <summary>Where an edge asks them to do so now.</summary>
    public string Hello => $"{prefix}.v1.hello";

    public string Stream(string mount, string node) => $"{prefix}.v1.stream.{mount.Replace('.', '~')}.{node}";
}
