namespace DeepLsmc.Numerics;

/// <summary>What a set of paths is for. It is part of the generator's key, so sets never share a random number.</summary>
internal enum Purpose : uint
{
    Training,
    Test,
    Pilot,
}

/// <summary>Names the random numbers of one block of paths. Pass it on to <see cref="RandomDriver.Start"/>.</summary>
public readonly record struct Draw
{
    internal Draw(long seed, Purpose purpose, int block) => (Seed, Purpose, Block) = (seed, purpose, block);

    internal long Seed { get; }

    internal Purpose Purpose { get; }

    internal int Block { get; init; }
}
