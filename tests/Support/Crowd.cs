namespace RealtimeMultipath.TestSupport;

/// <summary>Many rovers that must all get the same stream.</summary>
internal sealed class Crowd(List<Peer> rovers) : IDisposable
{
    public static async Task<Crowd> Of(int count, Func<int, Task<Peer>> call)
    {
        List<Peer> rovers = [];
        for (int i = 0; i < count; i++)
        {
            rovers.Add(await call(i));
        }

        return new Crowd(rovers);
    }

    public Task Hold(int count) => Task.WhenAll(rovers.Select(rover => rover.Heard.Reaches(14 + count)));

    public async Task AssertGot(byte[] expected)
    {
        foreach (Peer rover in rovers)
        {
            byte[] got = await rover.Stream(expected.Length);
            Assert.True(expected.AsSpan().SequenceEqual(got), $"They differ from byte {expected.AsSpan().CommonPrefixLength(got)} on.");
        }
    }

    public void Dispose() => rovers.ForEach(rover => rover.Dispose());
}
