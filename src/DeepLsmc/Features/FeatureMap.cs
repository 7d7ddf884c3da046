using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>Turns a path's history into an estimator's inputs. The first input is the one that matters most.</summary>
public abstract record FeatureMap
{
    private protected FeatureMap()
    {
    }

    /// <summary>The number of inputs.</summary>
    internal abstract int Count(PathLayout layout);

    /// <summary>Rows that carry the history from date to date. They are zero on date 0.</summary>
    internal virtual int MemoryRows(PathLayout layout) => 0;

    /// <summary>Updates the memory from the date before <paramref name="toDate"/> to that date.</summary>
    internal virtual void Advance(PathBlock paths, int toDate, Rows memory)
    {
    }

    /// <summary>Writes the inputs on the date that the memory has reached.</summary>
    internal abstract void Write(PathBlock paths, int date, Rows memory, Rows inputs);
}

/// <summary>Log-moneyness in remaining standard deviations, on a bounded scale, and then the factors.</summary>
public sealed record MoneynessFeatures : FeatureMap
{
    internal override int Count(PathLayout layout) => layout.Coordinates;

    internal override void Write(PathBlock paths, int date, Rows memory, Rows inputs) => paths.Coordinates(date).CopyTo(inputs);
}

/// <summary>The prices, in strikes, and then the factors.</summary>
public sealed record StateFeatures : FeatureMap
{
    internal override int Count(PathLayout layout) => layout.Coordinates;

    internal override void Write(PathBlock paths, int date, Rows memory, Rows inputs)
    {
        paths.Prices(date).CopyTo(inputs);
        paths.Factors(date).CopyTo(inputs.Slice(paths.Layout.Underlyings, paths.Layout.Factors.Count));
    }
}
