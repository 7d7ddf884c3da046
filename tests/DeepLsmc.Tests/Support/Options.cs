using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Support;

/// <summary>Options to test on, and their values by backward induction on a grid.</summary>
internal static class Options
{
    public static readonly Gbm Market = new() { Spot = 95, Rate = 0.05, Volatility = 0.25, DividendYield = 0.01 };

    public static readonly VanillaOption Put = new()
    {
        Right = OptionRight.Put,
        Strike = 100,
        Maturity = 1.5,
        Exercise = Exercise.Bermudan,
        Dates = 8,
    };

    public static Estimate Estimate(this ValuationResult result) => new(result.Value, result.StandardError);

    /// <summary>For a call or a put on one asset, whose cash dividends fall on its dates. A barrier knocks it out.</summary>
    public static double GridValue(CallOrPut option, Gbm market)
    {
        var grid = new LogGrid(market.Spot[0], market.Rate - market.DividendYield[0], market.Volatility[0], option.Maturity);
        IReadOnlyList<double> dates = option.Schedule(market);
        double Payoff(double price) => Math.Max(0, option.Right == OptionRight.Call ? price - option.Strike : option.Strike - price);
        double Weight(double price) => option is BarrierOption barrier
            ? Math.Clamp(0.5 + ((barrier.Knock == Knock.UpAndOut ? -1 : 1) * Math.Log(price / barrier.Barrier) / grid.Spacing), 0, 1)
            : 1;
        double[] value = grid.Tabulate((price, _) => Weight(price) * Payoff(price));
        for (int date = dates.Count - 2; date >= 0; date--)
        {
            double period = dates[date + 1] - dates[date];
            double drop = market.Dividends.Where(dividend => Math.Abs(dividend.Time - dates[date]) < 1e-9).Sum(dividend => dividend.Amount);
            double[] held = grid.Expect(value, period);
            bool open = option.Exercise == Exercise.American || (option.Exercise == Exercise.Bermudan && date > 0);
            value = grid.Tabulate((price, _) =>
                Weight(price) * Math.Max(open ? Payoff(price) : 0, Math.Exp(-market.Rate * period) * grid.At(held, price - drop)));
        }

        return LogGrid.AtSpot(value);
    }
}
