using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Tests.Service;

public sealed class WarmUpTests
{
    [Fact]
    public void Each_name_matches_a_type()
    {
        Type[] types = [.. WarmUp.Assemblies.SelectMany(assembly => assembly.GetTypes())];
        Assert.All(WarmUp.OtherTypes, name => Assert.Contains(types, type => type.Name == name));
        Assert.All(WarmUp.Folders, folder => Assert.Contains(types, type => type.Namespace == $"RealtimeMultipath{folder}"));
    }
}
