using DeepLsmc.Markets;
using DeepLsmc.Programs;

namespace DeepLsmc.Problems;

/// <summary>The names and the functions that a market gives to formulas.</summary>
internal static class MarketNames
{
    public const string Prices = "S";
    public const string StruckPrices = "S0";
    public const string LastPrices = "S_last";
    public const string Variance = "variance";
    public const string ShortRate = "short_rate";
    public const string Bond = "bond";

    /// <summary>Why a function that discounts is withheld.</summary>
    public const string NoCurve = "the market has no curve of rates.";

    public static void AddAssets(Scope scope, ProgramDate date, MarketSimulator market)
    {
        if (market.Variance.Count > 0)
            scope.Given[Variance] = date.Builder.Input(MarketRows.Variance);
        else
            scope.Withheld[Variance] = "the market's variance is not random.";
        if (!market.HasAssets)
        {
            scope.Withheld[Prices] = scope.Withheld[StruckPrices] = scope.Withheld[LastPrices] = "the market has no asset.";
            return;
        }

        Value Struck(int asset) => date.ByRow<ContractProgram>(program => program.Setting.StruckPrices[asset]);
        Value[] struck = [.. Enumerable.Range(0, date.Prices.Length).Select(Struck)];

        // The first period starts from the struck prices, so that a Greek's move of the spot is a part of its return.
        Value Last(Value price, int asset)
        {
            date.Keep(MarketRows.Price(asset), date.IsStart.Choose(struck[asset], price));
            return date.IsStart.Choose(struck[asset], date.Recall(MarketRows.Price(asset)));
        }

        static Operand ByAsset(Value[] entries) => Operand.ListOf(entries) with { IsByAsset = true };
        scope.Given[Prices] = ByAsset(date.Prices);
        scope.Given[StruckPrices] = ByAsset(struck);
        scope.Given[LastPrices] = ByAsset([.. date.Prices.Select(Last)]);
    }

    public static void AddRates(Scope scope, ProgramDate date, MarketSimulator market)
    {
        if (market.KnownShortRate.Count > 0)
            scope.Given[ShortRate] = date.Builder.Input(MarketRows.ShortRate);
        if (market.Bonds is null)
        {
            scope.Withheld[ShortRate] = "the market has no short rate.";
            scope.Withheld[Bond] = NoCurve;
            return;
        }

        scope.Given.TryAdd(ShortRate, date.ByDate<ContractProgram>((program, day) =>
            program.Setting.Market.Bonds!.ForwardRate(program.Times[day])));
        Value? deviation = RateDeviation(date, market);
        scope.Functions[Bond] = StandardFunctions.Mapped(1, maturity =>
        {
            Value level = date.Builder.Read(BondLevel, Varies.Row | Varies.Date, maturity[0]);
            Value duration = date.Builder.Read(BondDuration, Varies.Row | Varies.Date, maturity[0]);
            return deviation is null ? level : level * (-duration * deviation).Apply(Operations.Exp);
        });
    }

    /// <summary>x of <see cref="Bonds"/>; null if the rate is certain.</summary>
    public static Value? RateDeviation(ProgramDate date, MarketSimulator market) =>
        market.Bonds?.Deviations.Count > 0 ? date.Builder.Input(MarketRows.RateDeviation) : null;

    private static double BondLevel(object program, int date, double maturity) => Factors(program, date, maturity).Level;

    private static double BondDuration(object program, int date, double maturity) => Factors(program, date, maturity).Duration;

    private static (double Level, double Duration) Factors(object program, int date, double maturity) =>
        ((ContractProgram)program).Setting.Market.Bonds!.Factors(((ContractProgram)program).Times[date], maturity);
}
