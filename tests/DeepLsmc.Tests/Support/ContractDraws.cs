namespace DeepLsmc.Tests.Support;

/// <summary>Draws the contract of a sweep, and a market to fit it.</summary>
internal static class ContractDraws
{
    /// <param name="sweep">Takes the terms.</param>
    /// <param name="market">Draws the market.</param>
    /// <param name="type">The contract's type in a model file.</param>
    /// <param name="exercise">Its exercise there.</param>
    /// <param name="dates">The numbers of dates to choose from; none leaves the key out.</param>
    public static void Option(this Sweep sweep, MarketDraw market, string type, string exercise, params int[] dates)
    {
        double spot = sweep.Currency();
        double maturity = sweep.Usually(0.25, 3, 0.003, 0.02, 10, 10);
        double carry = market(sweep, spot, maturity);

        // The strike lies around the spot or around the forward, which a small volatility sets far apart.
        double centre = spot * Math.Exp(exercise == "european" || sweep.Chance(0.3) ? carry * maturity : 0);
        double strike = centre * Math.Exp(Math.Min(sweep.Deviation, 0.7) * sweep.Usually(-1, 1, -2.5, 0, 2.5));
        sweep.Set("contract", ("type", type), ("strike", strike), ("maturity", maturity), ("exercise", exercise));
        if (type != "max-call")
            sweep.Set("contract", ("right", sweep.OneOf("put", "call")));
        if (dates.Length > 0)
            sweep.Set("contract", ("dates", sweep.OneOf(dates)));

        // On an American's many dates, a nested bound would take seconds.
        if (exercise == "american" && !sweep.DefaultPaths)
            sweep.Set("solver", ("upper_bound", "martingale"));
        if (type == "asian" && exercise == "european")
            sweep.Set("contract", ("average_includes_start", sweep.Chance(0.5)));
        if (type == "basket" && sweep.Chance(0.5))
        {
            double weight = sweep.Usually(0.2, 0.8, 0, 0.98);
            sweep.Set("contract", ("weights", new[] { weight, 1 - weight }));
        }

        if (type == "barrier")
        {
            int side = sweep.OneOf(-1, 1);
            double barrier = spot * Math.Exp(side * sweep.Deviation * sweep.Usually(0.2, 1.5, 0.02, 0.05, 3));
            string knock = (side > 0 ? "up-and-" : "down-and-") + sweep.OneOf("in", "out");
            sweep.Set("contract", ("barrier", barrier), ("knock", knock));
        }
    }

    public static void Annuity(this Sweep sweep, MarketDraw market, bool surrender)
    {
        double premium = sweep.Currency();
        double maturity = sweep.Usually(2, 6, 0.3, 10);
        market(sweep, sweep.Currency(), maturity);
        sweep.Set(
            "contract",
            ("type", "variable-annuity"),
            ("premium", premium),
            ("guarantee", premium * sweep.Usually(0.8, 1.05, 0.4, 1.5)),
            ("maturity", maturity),
            ("dates_per_year", maturity < 1 ? 12 : sweep.OneOf(1, 2)),
            ("fee", sweep.Usually(0.005, 0.04, 0, 0.15)),
            ("surrender", surrender),
            ("surrender_charge", sweep.Usually(0.002, 0.02, 0, 0.1)));
    }

    public static void Gmwb(this Sweep sweep, MarketDraw market, string withdrawals, params double[] rates)
    {
        double rate = sweep.OneOf(rates);
        market(sweep, sweep.Currency(), 1 / rate);
        sweep.Withdrawals("gmwb", datesPerYear: rate is > 0.3 and < 1 ? 2 : 1);
        sweep.Set("contract", ("withdrawal_rate", rate), ("withdrawals", withdrawals));
    }

    public static void Deferred(this Sweep sweep, MarketDraw market)
    {
        int dates = sweep.OneOf(2, 4, 6);
        int perYear = sweep.OneOf(1, 2);
        double maturity = (double)dates / perYear;
        double[] rates = [.. Enumerable.Range(0, dates).Select(_ => sweep.Usually(0.03, 0.25, 0, 0.5)).Order()];
        market(sweep, sweep.Currency(), maturity);
        sweep.Withdrawals("deferred-withdrawal", perYear);
        sweep.Set("contract", ("maturity", maturity), ("guaranteed_rates", rates));
    }

    /// <summary>A constant force of mortality, or none.</summary>
    public static void Mortality(this Sweep sweep)
    {
        if (sweep.Chance(0.4))
            return;
        sweep.Set("mortality", ("type", "gompertz"), ("initial_force", sweep.Usually(0.005, 0.05, 0.3)), ("growth", 0));
        if (sweep.Chance(0.3))
            sweep.Set("mortality", ("type", "volterra"), ("volatility", 0), ("hurst", sweep.Between(0.1, 1)));
    }

    private static void Withdrawals(this Sweep sweep, string type, int datesPerYear) => sweep.Set(
        "contract",
        ("type", type),
        ("premium", sweep.Currency()),
        ("dates_per_year", datesPerYear),
        ("penalty", sweep.Usually(0.02, 0.15, 0, 1)),
        ("fee", sweep.Usually(0.005, 0.04, 0, 0.15)));
}
