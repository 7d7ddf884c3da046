using System.Text.Json.Serialization;
using DeepLsmc.Numerics;

namespace DeepLsmc.Features;

/// <summary>Turns a path's history into an estimator's inputs. The first input is the one that matters most.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(MoneynessFeatures), "moneyness")]
[JsonDerivedType(typeof(StateFeatures), "state")]
[JsonDerivedType(typeof(SignatureFeatures), "signature")]
public abstract record FeatureMap
{
    private protected FeatureMap()
    {
    }

    /// <summary>Whether each of the first inputs is a function of one underlying's price alone, as a hedge needs.</summary>
    internal virtual bool HoldsPrices => false;

    /// <summary>Turns small moves of the prices, in strikes, into moves of the first inputs.</summary>
    internal virtual void ToInputMoves(PathLayout layout, Rows prices, Rows moves)
    {
    }

    /// <summary>Writes the discounted moves of the first inputs from the date to the next, over 1 + the first price.</summary>
    internal void WriteMoves(PathBlock paths, int date, Rows moves)
    {
        paths.Shocks(date).Slice(0, moves.Count).CopyTo(moves);
        ToInputMoves(paths.Layout, paths.Prices(date), moves);
    }

    /// <summary>The same with its defaults filled in, for a problem of so many periods.</summary>
    /// <remarks>Without the periods, the defaults are the fewest inputs, which suit a fixed basis.</remarks>
    /// <exception cref="InvalidInputException">It asks for something that the problem lacks.</exception>
    internal virtual FeatureMap For(PathLayout layout, int? periods) => this;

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

/// <summary>The prices, in strikes, and then the factors that are no function of them.</summary>
public sealed record StateFeatures : FeatureMap
{
    internal override bool HoldsPrices => true;

    internal override int Count(PathLayout layout) => layout.Underlyings + layout.Factors.Count(f => f.Role != FactorRole.Derived);

    internal override void Write(PathBlock paths, int date, Rows memory, Rows inputs)
    {
        paths.Prices(date).CopyTo(inputs);
        for (int factor = 0, row = paths.Layout.Underlyings; factor < paths.Layout.Factors.Count; factor++)
        {
            if (paths.Layout.Factors[factor].Role != FactorRole.Derived)
                paths.Factors(date)[factor].CopyTo(inputs[row++]);
        }
    }
}
