using DeepLsmc.Problems;

namespace DeepLsmc.Valuation;

/// <summary>A derivative of a price, for a contract and a book alike.</summary>
/// <param name="Input">What moves.</param>
/// <param name="Derivative">1 or 2.</param>
internal readonly record struct Greek(BumpedInput Input, int Derivative = 1)
{
    // Shares of an input's first bump. Where no policy blurs the value, small bumps do, and leave little bias.
    private const double SpotShare = 0.25;
    private const double OtherShare = 0.125;

    /// <summary>All that a market may have, in the order of <see cref="Greeks.Listed"/>.</summary>
    public static Greek[] Of(Deal deal)
    {
        if (deal.Shifted(default) is null)
            return [];
        BumpedInput spot = new(InputKind.Spot), volatility = new(InputKind.Volatility);
        int assets = deal.Market.InitialPrices().Count;
        IEnumerable<Greek> byAsset = Enumerable.Range(0, assets > 1 ? assets : 0)
            .SelectMany(asset => (Greek[])[new(spot with { Asset = asset }), new(volatility with { Asset = asset })]);
        return [new(spot), new(spot, Derivative: 2), new(volatility), new(new BumpedInput(InputKind.Rate)), .. byAsset];
    }

    /// <summary>The shifts and weights of one difference, for a price without a policy. None if the input cannot move.</summary>
    public (double Shift, double Weight)[] Terms(Deal deal, IReadOnlyList<double> dates)
    {
        BumpedInput input = Input;
        double bump = (input.Kind == InputKind.Spot ? SpotShare : OtherShare) * input.FirstBump(deal, dates);
        return Stencil.ByPreference(Derivative, bump)
            .Select(stencil => stencil.Terms)
            .FirstOrDefault(terms => terms.All(term => input.Shift(deal, term.Shift) is not null), []);
    }
}
