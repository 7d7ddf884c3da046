using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Tests.Support;

/// <summary>Annuities to test on, and their values from solvers that do not simulate.</summary>
internal static class Annuities
{
    public static readonly Gbm Flat = new() { Spot = 50, Rate = 0.03, Volatility = 0.22 };
    public static readonly Gompertz Ageing = new() { InitialForce = 0.02, Growth = 0.08 };

    public static readonly VariableAnnuity Short = new()
    {
        Premium = 100,
        Guarantee = 95,
        Maturity = 5,
        DatesPerYear = 4,
        Fee = 0.03,
        SurrenderCharge = 0.01,
    };

    // The baseline of Li and Lyu, with an initial variance of 0.0272.
    public static readonly RoughHeston Rough = new()
    {
        Spot = 100,
        Rate = 0.04,
        InitialVariance = 0.0272,
        MeanReversion = 0.1206,
        LongRunVariance = 0.0721,
        VolOfVariance = 0.2897,
        Correlation = -0.7445,
        Hurst = 0.0286,
    };

    public static readonly VolterraMortality Volterra = new() { InitialForce = 0.018999, Growth = 0.04778, Volatility = 0.005023, Hurst = 0.703932 };

    public static StoppingProblem Simple => Short.On(Flat, Ageing);

    /// <summary>The value in <see cref="Flat"/> under <see cref="Ageing"/>, by backward induction on a grid.</summary>
    public static double GridValue(VariableAnnuity contract)
    {
        var grid = new LogGrid(contract.Premium, Flat.Rate - contract.Fee, Flat.Volatility[0], contract.Maturity);
        double[] benefit = grid.Tabulate((fund, _) => Math.Max(fund, contract.Guarantee)), value = benefit;
        for (int date = (int)Math.Ceiling(contract.Maturity * contract.DatesPerYear) - 1; date >= 0; date--)
        {
            double time = (double)date / contract.DatesPerYear, period = Math.Min(1.0 / contract.DatesPerYear, contract.Maturity - time);
            double force = Ageing.InitialForce * Math.Exp(Ageing.Growth * time) * (1 + Math.Exp(Ageing.Growth * period)) / 2;
            double survival = Math.Exp(-force * period);
            double[] held = grid.Expect(grid.Tabulate((_, i) => (survival * value[i]) + ((1 - survival) * benefit[i])), period);
            double share = contract.Surrender && date > 0 ? Math.Exp(-contract.SurrenderCharge * (contract.Maturity - time)) : 0;
            value = grid.Tabulate((fund, i) => Math.Max(share * fund, Math.Exp(-Flat.Rate * period) * held[i]));
        }

        return LogGrid.AtSpot(value);
    }

    /// <summary>Without surrender the contract is the fund and a strip of puts, which the transform prices.</summary>
    public static double StripValue(VariableAnnuity contract, RoughHeston market, MortalityModel mortality)
    {
        double[] times = [.. contract.Schedule(market)];
        IReadOnlyList<double> alive = mortality.Survival(times);
        RoughHeston fund = market with { Spot = contract.Premium, DividendYield = contract.Fee };
        return Enumerable.Range(1, times.Length - 1).Sum(date =>
            (alive[date - 1] - (date == times.Length - 1 ? 0 : alive[date]))
            * ((contract.Premium * Math.Exp(-contract.Fee * times[date])) + RoughHestonTransform.Put(fund, contract.Guarantee, times[date])));
    }
}
