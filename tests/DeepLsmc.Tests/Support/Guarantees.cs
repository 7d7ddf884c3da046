using DeepLsmc.Contracts;
using DeepLsmc.Markets;

namespace DeepLsmc.Tests.Support;

/// <summary>Withdrawal guarantees to test on, and their values by backward induction on a grid.</summary>
internal static class Guarantees
{
    public static readonly Gbm Market = new() { Spot = 80, Rate = 0.03, Volatility = 0.17, DividendYield = 0.005 };

    // Five whole years and a short one.
    public static readonly Gmwb Gmwb = new() { Premium = 100, WithdrawalRate = 0.18, DatesPerYear = 1, Penalty = 0.06, Fee = 0.025 };

    public static readonly DeferredWithdrawal Deferred = new()
    {
        Premium = 1,
        Maturity = 3,
        DatesPerYear = 2,
        Penalty = 0.3,
        Fee = 0.04,
        GuaranteedRates = [0.05, 0.05, 0.1, 0.2, 0.3, 0.3],
    };

    /// <param name="contract">The terms.</param>
    /// <param name="market">The asset.</param>
    /// <param name="force">A constant force of mortality.</param>
    public static double GridValue(Gmwb contract, Gbm market, double force = 0)
    {
        double maturity = 1 / contract.WithdrawalRate, amount = contract.Premium * contract.WithdrawalRate / contract.DatesPerYear;
        int dates = (int)Math.Ceiling((maturity * contract.DatesPerYear) - 1e-9);
        double Left(int taken) => Math.Max(0, contract.Premium - (taken * amount));
        double Pays(double x, double free) => x - (contract.Penalty * Math.Max(0, x - free));
        return Solve(
            contract, market, maturity, dates, dates + 1, force,
            (account, taken) => Math.Max(account, Pays(Left(taken), Left(dates - 1))),
            (account, taken) => Math.Max(account, Left(taken)),
            (_, _, taken) => Enumerable.Range(taken, dates + 1 - taken)
                .Where(after => contract.Withdrawals == Withdrawals.Optimal || after == Math.Min(taken + 1, dates))
                .Select(after => (Left(taken) - Left(after), Pays(Left(taken) - Left(after), amount), after)));
    }

    public static double GridValue(DeferredWithdrawal contract, Gbm market) => Solve(
        contract, market, contract.Maturity, contract.GuaranteedRates.Count, contract.GuaranteedRates.Count, 0,
        (account, _) => account,
        (account, _) => account,
        (date, account, first) =>
        {
            (double free, int after) = (contract.GuaranteedRates[first] * contract.Premium, first == 0 ? date : first);
            return [(0, 0, first), (free, free, after), (account, account - (contract.Penalty * Math.Max(0, account - free)), after)];
        });

    private static double Solve(
        WithdrawalContract contract, Gbm market, double maturity, int dates, int modes, double force,
        Func<double, int, double> terminal, Func<double, int, double> onDeath,
        Func<int, double, int, IEnumerable<(double Amount, double Reward, int Mode)>> actions)
    {
        // The grid reaches down to accounts that are as good as empty.
        var grid = new LogGrid(contract.Premium, market.Rate - market.DividendYield[0] - contract.Fee, market.Volatility[0], Math.Pow(1 / market.Volatility[0], 2));
        double[][] values = [.. Enumerable.Range(0, modes).Select(mode => grid.Tabulate((account, _) => terminal(account, mode)))];
        for (int date = dates - 1; ; date--)
        {
            double period = Math.Min(1.0 / contract.DatesPerYear, maturity - ((double)date / contract.DatesPerYear)), alive = Math.Exp(-force * period);
            double[][] held = [.. values.Select((value, mode) => grid.Expect(
                grid.Tabulate((account, i) => Math.Exp(-market.Rate * period) * double.Lerp(onDeath(account, mode), value[i], alive)), period))];
            if (date == 0)
                return LogGrid.AtSpot(held[0]);
            values = [.. held.Select((_, mode) => grid.Tabulate((account, _) =>
                actions(date, account, mode).Max(action => action.Reward + grid.At(held[action.Mode], account - action.Amount))))];
        }
    }
}
