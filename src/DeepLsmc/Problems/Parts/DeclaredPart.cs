using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>Factors and shocks that a market, a life or a contract keeps in rows of its own.</summary>
internal sealed class DeclaredPart : PathPart
{
    private readonly IReadOnlyList<MarketRow> factorRows;
    private readonly IReadOnlyList<MarketRow> shockRows;

    private DeclaredPart(IReadOnlyList<MarketRow> factors, FactorRole role, IReadOnlyList<MarketRow> shocks)
    {
        factorRows = factors;
        shockRows = shocks;
        Factors = [.. factors.Select(factor => new Factor(factor.Name, factor.IsSummary ? FactorRole.Summary : role))];
        Shocks = [.. shocks.Select(shock => shock.Name)];
    }

    public static DeclaredPart Of(MarketSimulator market) => new(market.Factors, FactorRole.Driver, market.Shocks);

    public static DeclaredPart Of(MortalitySimulator life)
    {
        MarketRow[] ByLife(string name, Rows rows) =>
            [.. new[] { name, $"second_{name}" }.Take(rows.Count).Select((each, row) => new MarketRow(each, rows.Slice(row, 1)))];
        return new(ByLife("force_of_mortality", life.Force), FactorRole.Driver, ByLife("mortality", life.Shock));
    }

    public static DeclaredPart Of(ContractDate today) => new(
        [.. today.StateNames.Select((name, row) => new MarketRow(name, today.State.Slice(row, 1)))],
        FactorRole.Contract,
        []);

    public override bool IsRare(int shock) => shockRows[shock].Rare;

    public override void Describe(Rows factors) => Copy(factorRows, factors);

    public override void Cross(Span<float> inverseDeviation, Rows shocks) => Copy(shockRows, shocks);

    private static void Copy(IReadOnlyList<MarketRow> rows, Rows output)
    {
        for (int row = 0; row < rows.Count; row++)
            rows[row].Row[0].CopyTo(output[row]);
    }
}
