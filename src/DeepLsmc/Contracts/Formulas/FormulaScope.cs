using DeepLsmc.Formulas;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>What the names in a contract's formulas stand for.</summary>
internal static class FormulaScope
{
    public const string Prices = "S";
    public const string StruckPrices = "S0";
    public const string Variance = "variance";
    public const string ShortRate = "short_rate";
    public const string Bond = "bond";

    public static readonly string[] Reserved = [Prices, StruckPrices, "t", "n", Variance, ShortRate, .. FormulaParser.Keywords];

    // On a date such as 0.1 × 3, t − 0.3 must be 0.
    public const int TimeDigits = 13;

    /// <summary>The market's names and the terms. The caller adds the memories.</summary>
    public static Scope Of(FormulaContract contract, ContractDate today)
    {
        var scope = new Scope();
        AddAssets(scope, today);
        scope.Given["t"] = Operand.Of(() => Math.Round(today.Times[today.Date], TimeDigits));
        scope.Given["n"] = Operand.Of(() => today.Date);
        if (today.Market.Variance.Count > 0)
            scope.Given[Variance] = Operand.Of(today.Market.Variance);
        else
            scope.Withheld[Variance] = "the market's variance is not random.";
        AddRates(scope, today);
        scope.Withheld["T"] = "t is the time now. For the maturity, add a term.";
        foreach ((string name, double value) in contract.Terms ?? new Dictionary<string, double>())
            scope.Named[name] = Operand.Of(() => value);
        return scope;
    }

    private static void AddAssets(Scope scope, ContractDate today)
    {
        if (!today.Market.HasAssets)
        {
            scope.Withheld[Prices] = scope.Withheld[StruckPrices] = "the market has no asset.";
            return;
        }

        var struck = new Rows(today.Prices.Count);
        for (int asset = 0; asset < struck.Count; asset++)
            struck[asset].Fill((float)today.StruckPrices[asset]);
        scope.Given[Prices] = Operand.Of(today.Prices, isList: true);
        scope.Given[StruckPrices] = Operand.Of(struck, isList: true);
    }

    public static void AddRates(Scope scope, ContractDate today)
    {
        MarketSimulator market = today.Market;
        if (market.KnownShortRate.Count > 0)
            scope.Given[ShortRate] = Operand.Of(market.KnownShortRate);
        if (market.Bonds is not { } bonds)
        {
            scope.Withheld[ShortRate] = "the market has no short rate.";
            scope.Withheld[Bond] = "the market has no curve of rates.";
            return;
        }

        var rate = new Rows(1);
        void WriteRate() => bonds.WriteShortRate(today.Times[today.Date], rate[0]);
        scope.Given.TryAdd(ShortRate, Operand.Of(rate) with { Refresh = WriteRate });
        scope.Functions[Bond] = (maturities, _, prices) => bonds.Write(today.Times[today.Date], maturities, prices);
    }
}
