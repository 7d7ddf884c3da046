using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>
/// Derivatives of the price, per unit of each input. One is null if the market has no such input. Each error includes the
/// measured bias of the bumps and of the market's steps, besides the noise.
/// </summary>
/// <param name="Delta">In the spot, which moves alike for all assets. The contract keeps the terms that it was struck at.</param>
/// <param name="Gamma">The second derivative in the spot.</param>
/// <param name="Vega">In the volatility, or the square root of the initial or forward variance; 1 is 100 points.</param>
/// <param name="Rho">In the rate; 1 is 100 points.</param>
public sealed record Greeks(Estimate? Delta, Estimate? Gamma, Estimate? Vega, Estimate? Rho)
{
    /// <summary>In each asset's spot alone; empty unless there are several.</summary>
    public IReadOnlyList<Estimate> Deltas { get; init; } = [];

    /// <summary>In each asset's volatility alone; empty unless there are several.</summary>
    public IReadOnlyList<Estimate> Vegas { get; init; } = [];

    /// <summary>Those of <see cref="InsurerView.NetCost"/>; null where there is no such view.</summary>
    public Greeks? NetCost { get; init; }

    /// <summary>What a reader of the figures should know.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The four, and then each asset's delta and vega.</summary>
    internal IEnumerable<Estimate?> Listed =>
    [
        Delta, Gamma, Vega, Rho,
        .. Deltas.SelectMany((delta, asset) => (Estimate?[])[delta, asset < Vegas.Count ? Vegas[asset] : null]),
    ];

    /// <param name="listed">In the order of <see cref="Listed"/>. It may end early.</param>
    /// <param name="fundUnits">Of the asset, where the value is a fund and a net cost.</param>
    internal static Greeks Of(Estimate?[] listed, double? fundUnits)
    {
        Estimate? At(int place) => listed.ElementAtOrDefault(place);
        Estimate[] ByAsset(int first) => [.. listed.Skip(first).Chunk(2).Select(pair => pair[0]).OfType<Estimate>()];
        var greeks = new Greeks(At(0), At(1), At(2), At(3)) { Deltas = ByAsset(4), Vegas = ByAsset(5) };
        if (fundUnits is not { } units)
            return greeks;
        Estimate? delta = greeks.Delta is { } ofValue ? ofValue with { Value = ofValue.Value - units } : null;
        return greeks with { NetCost = greeks with { Delta = delta } };
    }
}
