[assembly: Trait("Speed", "Slow")]

// Many of these mostly wait for other programs.
[assembly: CollectionBehavior(MaxParallelThreads = 3)]
