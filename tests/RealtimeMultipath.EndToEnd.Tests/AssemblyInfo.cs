[assembly: Trait("Speed", "Slow")]
[assembly: AssemblyFixture(typeof(RealtimeMultipath.EndToEnd.Tests.Chromium))]

// Many of these mostly wait for other programs.
[assembly: CollectionBehavior(MaxParallelThreads = 3)]
