namespace DeepLsmc.Numerics;

/// <summary>How the test paths' random numbers are drawn.</summary>
public enum PathSampling
{
    /// <summary>Independently.</summary>
    PseudoRandom,

    /// <summary>In pairs with opposite signs.</summary>
    Antithetic,

    /// <summary>From 64 independent scramblings of a Sobol sequence, through a Brownian bridge.</summary>
    Sobol,
}

/// <summary>What a set of paths is for. It is part of the generator's key, so sets never share a random number.</summary>
internal enum Purpose : uint
{
    Training,
    Test,
    Pilot,
    Outer,
    Inner,
    Probe,
}

/// <summary>The one path that every path of a block follows up to a time, in nested simulation.</summary>
internal sealed record Trunk(Draw Draw, int Path, double Until);

/// <summary>Names the random numbers of one block of paths. Pass it on to <see cref="RandomDriver.Start"/>.</summary>
public readonly record struct Draw
{
    internal Draw(long seed, Purpose purpose, int block) => (Seed, Purpose, Block) = (seed, purpose, block);

    internal long Seed { get; }

    internal Purpose Purpose { get; }

    internal int Block { get; init; }

    internal PathSampling Sampling { get; init; }

    /// <summary>Sobol points drive only the steps before this time, so that their first coordinates fix the state then.</summary>
    internal double? SobolUntil { get; init; }

    internal Trunk? Trunk { get; init; }

    /// <summary>Where paths are given: their number. The rest of the last block repeats them.</summary>
    internal int? DistinctPaths { get; init; }

    /// <summary>The columns of this block that count, from the first.</summary>
    internal int Columns => Paths(1);

    /// <summary>Splits given paths into training and test paths, in the place of <see cref="Seed"/>.</summary>
    internal long? ShuffleSeed { get; init; }

    /// <summary>Columns are independent unless they are equal modulo this.</summary>
    internal int Groups => Sampling switch
    {
        PathSampling.Antithetic => Rows.Width / 2,
        PathSampling.Sobol => Sobol.Replicates,
        _ => Columns,
    };

    private bool IsTwin { get; init; }

    /// <summary>The same block with independent numbers, for a second copy of a model.</summary>
    internal Draw Twin() => this with { IsTwin = true, Trunk = Trunk is null ? null : Trunk with { Draw = Trunk.Draw.Twin() } };

    /// <summary>The paths that count in so many blocks, from this one on.</summary>
    internal int Paths(int blocks) => Math.Min(blocks * Rows.Width, (DistinctPaths - (Block * Rows.Width)) ?? int.MaxValue);

    /// <summary>Lets <paramref name="add"/> add this block to rows of sums, in the columns that count.</summary>
    internal void Tally(Span<double> rows, Action<Span<double>> add)
    {
        if (Columns == Rows.Width)
        {
            add(rows);
            return;
        }

        var own = new double[rows.Length];
        add(own);
        for (int at = 0; at < own.Length; at++)
            rows[at] += at % Rows.Width < Columns ? own[at] : 0;
    }

    /// <summary>Fills a row with random bits.</summary>
    internal void Fill(int stream, int step, uint factor, Span<uint> bits) => Threefry.Fill(
        [(uint)Seed, (uint)(Seed >> 32), (uint)Purpose, (uint)(IsTwin ? ~stream : stream)],
        (uint)step, factor, (uint)Block, bits);
}
