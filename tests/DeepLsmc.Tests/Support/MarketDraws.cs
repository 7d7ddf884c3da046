namespace DeepLsmc.Tests.Support;

/// <summary>Draws the market of a sweep, and returns the growth rate of its forward.</summary>
internal delegate double MarketDraw(Sweep sweep, double spot, double maturity);

internal static class MarketDraws
{
    // Beyond this deviation of the log price, a call's value comes from paths too rare for a small sample.
    private const double WidestDeviation = 2;

    public static double Gbm(Sweep sweep, double spot, double maturity) => Lognormal(sweep, spot, maturity, least: 0.002);

    /// <summary>For grids whose nodes stand still: they need the volatility to match the drift across a cell.</summary>
    public static MarketDraw GbmFrom(double least) => (sweep, spot, maturity) => Lognormal(sweep, spot, maturity, least);

    public static double Vasicek(Sweep sweep, double spot, double maturity)
    {
        double rate = sweep.Rate();
        double volatility = Volatility(sweep, maturity, least: 0.01);
        double longRun = sweep.Rate();
        double reversion = sweep.Usually(0.05, 1, 0, 10);
        double rateVolatility = sweep.Usually(0.005, 0.02, 0, 0.05);
        sweep.Set(
            "market",
            ("type", "gbm-vasicek"),
            ("volatility", volatility),
            ("initial_rate", rate),
            ("long_run_rate", longRun),
            ("mean_reversion", reversion),
            ("rate_volatility", rateVolatility),
            ("correlation", sweep.Usually(-0.6, 0.6, -1, 1)));
        double duration = 1 / (reversion + (2 / maturity));
        sweep.Deviation = double.Hypot(volatility, rateVolatility * duration) * Math.Sqrt(maturity);
        return rate - SpotAndYield(sweep, spot);
    }

    public static double FlatVasicek(Sweep sweep, double spot, double maturity)
    {
        double rate = sweep.Rate();
        sweep.Set(
            "market",
            ("type", "gbm-vasicek"),
            ("volatility", Volatility(sweep, maturity, least: 0.05)),
            ("initial_rate", rate),
            ("long_run_rate", rate),
            ("mean_reversion", sweep.Between(0, 1)),
            ("rate_volatility", 0),
            ("correlation", sweep.Between(-1, 1)));
        return rate - SpotAndYield(sweep, spot);
    }

    /// <summary>Most draws violate Feller's condition.</summary>
    public static double Heston(Sweep sweep, double spot, double maturity)
    {
        double initial = sweep.Usually(0.01, 0.09, 0.001, 0.4);
        double longRun = sweep.Usually(0.02, 0.09, 0.005, 0.25);
        double reversion = sweep.Usually(0.5, 3, 0.05, 15);
        sweep.Set(
            "market",
            ("type", "heston"),
            ("initial_variance", initial),
            ("long_run_variance", longRun),
            ("mean_reversion", reversion),
            ("vol_of_variance", sweep.Usually(0.2, 0.8, 0.02, 1.5)),
            ("correlation", sweep.Usually(-0.8, 0, -0.95, 0.3)),
            ("scheme", sweep.OneOf("integrated-variance", "integrated-variance", "euler")));
        double memory = (1 - Math.Exp(-reversion * maturity)) / reversion;
        sweep.Deviation = Math.Sqrt((longRun * maturity) + ((initial - longRun) * memory));
        return ConstantRate(sweep, spot);
    }

    public static double RoughHeston(Sweep sweep, double spot, double maturity)
    {
        double carry = Heston(sweep, spot, maturity);
        sweep.Set(
            "market",
            ("type", "rough-heston"),
            ("hurst", sweep.Usually(0.05, 0.3, 0.02, 0.5)),
            ("vol_of_variance", sweep.Usually(0.1, 0.4, 0.02, 0.7)));
        return carry;
    }

    public static double FlatBergomi(Sweep sweep, double spot, double maturity)
    {
        sweep.Set(
            "market",
            ("type", "rough-bergomi"),
            ("forward_variance", Math.Pow(Volatility(sweep, maturity, least: 0.02), 2)),
            ("vol_of_variance", 0),
            ("correlation", sweep.Usually(-0.9, 0, -1, 1)),
            ("hurst", sweep.Usually(0.05, 0.3, 0.01, 0.5)));
        return ConstantRate(sweep, spot);
    }

    public static MarketDraw InFewSteps(MarketDraw market) => (sweep, spot, maturity) =>
    {
        sweep.Coarse = true;
        sweep.Set("simulation", ("steps_per_date", sweep.OneOf(1, 2, 4)));
        return market(sweep, spot, maturity);
    };

    public static MarketDraw WithDividends(MarketDraw market) => (sweep, spot, maturity) =>
    {
        int count = sweep.OneOf(1, 2, 4);
        double offset = sweep.Usually(0.1, 0.9, 0.01, 0.99);
        double amount = spot * sweep.Usually(0.005, 0.04, 0.001, 0.15);
        (double, double)[] dividends = [.. Enumerable.Range(0, count).Select(i => (maturity * (i + offset) / count, amount))];
        double carry = market(sweep, spot, maturity);
        sweep.Set("market", ("dividends", dividends));
        return carry + (Math.Log(1 - (count * amount / spot)) / maturity);
    };

    public static MarketDraw Assets(int count, bool correlated) => (sweep, spot, maturity) =>
    {
        double[] Each(Func<double> draw) => [.. Enumerable.Range(0, count).Select(_ => draw())];
        double[] volatilities = Each(() => Volatility(sweep, maturity, least: 0.05));
        double[] yields = Each(sweep.Yield);
        double rate = sweep.Rate();
        sweep.Deviation = volatilities.Average() * Math.Sqrt(maturity);
        sweep.Set(
            "market",
            ("type", "gbm"),
            ("spot", Each(() => spot * Math.Exp(sweep.Deviation * sweep.Between(-0.5, 0.5)))),
            ("rate", rate),
            ("volatility", volatilities),
            ("dividend_yield", yields),
            ("correlation", correlated ? sweep.Usually(-0.3, 0.8, -0.9, 0.99) : 0));
        return rate - yields.Average();
    };

    private static double Lognormal(Sweep sweep, double spot, double maturity, double least)
    {
        sweep.Set("market", ("type", "gbm"), ("volatility", Volatility(sweep, maturity, least)));
        return ConstantRate(sweep, spot);
    }

    private static double Volatility(Sweep sweep, double maturity, double least)
    {
        double volatility = Math.Min(sweep.Usually(0.1, 0.45, least, 0.05, 1.2), WidestDeviation / Math.Sqrt(maturity));
        sweep.Deviation = volatility * Math.Sqrt(maturity);
        return volatility;
    }

    private static double ConstantRate(Sweep sweep, double spot)
    {
        double rate = sweep.Rate();
        sweep.Set("market", ("rate", rate));
        return rate - SpotAndYield(sweep, spot);
    }

    private static double SpotAndYield(Sweep sweep, double spot)
    {
        double yield = sweep.Yield();
        sweep.Set("market", ("spot", spot), ("dividend_yield", yield));
        return yield;
    }
}
