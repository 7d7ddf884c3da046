using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using static System.FormattableString;

namespace DeepLsmc.Valuation;

/// <summary>
/// An annuity's value as its insurer reads it, under the learnt policy: value = fund + guarantee cost − fee income − charge
/// income. The parts are worth what they are today, in currency.
/// </summary>
public sealed record InsurerView
{
    internal const string DividendsNotice =
        "The fund follows the asset's price without its dividends, so the fee income includes them.";

    internal InsurerView()
    {
    }

    /// <summary>The fund today.</summary>
    public required double Fund { get; init; }

    /// <summary>What deaths, withdrawals and maturity pay beyond the fund.</summary>
    public required Estimate GuaranteeCost { get; init; }

    /// <summary>The fees, and any dividends of the asset, which the fund does not get.</summary>
    public required Estimate FeeIncome { get; init; }

    /// <summary>The charges on lapses and surrenders.</summary>
    public required Estimate ChargeIncome { get; init; }

    /// <summary>The guarantee cost less both incomes.</summary>
    public required Estimate NetCost { get; init; }

    /// <summary>
    /// Expected amounts by year from today, not discounted: <c>guarantee_cost</c>, <c>fee_income</c>, <c>charge_income</c>,
    /// <c>death_benefits</c>, <c>surrender_benefits</c> (lapses included) and <c>maturity_benefits</c>; for a withdrawal
    /// guarantee, <c>withdrawal_benefits</c> too.
    /// </summary>
    public required IReadOnlyDictionary<string, IReadOnlyList<Estimate>> CashFlows { get; init; }

    /// <summary>How many of the test paths, from the first, gave the incomes and the cash flows.</summary>
    public required int Paths { get; init; }

    /// <param name="price">Gets the view.</param>
    /// <param name="problem">Its contract holds a fund.</param>
    /// <param name="pass">Its flows.</param>
    /// <param name="martingale">Whether the discounted prices are known to be martingales.</param>
    /// <param name="paths">Of that pass.</param>
    internal static PriceResult AddTo(PriceResult price, StoppingProblem problem, FlowPass pass, bool martingale, int paths)
    {
        double fund = problem.InitialLevel * problem.Contract.Units(problem.InitialLevel, 0);
        Replicates income = pass.Present[InsurerFlows.FeeIncome] + pass.Present[InsurerFlows.ChargeIncome];

        // The value has all the paths and a fitted martingale, so it gives the cost with far less noise than the payments do.
        Replicates net = martingale ? price.ByGroup + -fund : pass.Present[InsurerFlows.GuaranteeCost] - income;
        var view = new InsurerView
        {
            Fund = fund,
            GuaranteeCost = (net + income).Estimate,
            FeeIncome = Rounding.AddedTo(pass.Present[InsurerFlows.FeeIncome].Estimate),
            ChargeIncome = Rounding.AddedTo(pass.Present[InsurerFlows.ChargeIncome].Estimate),
            NetCost = net.Estimate,
            CashFlows = pass.ByYear,
            Paths = paths,
        };
        List<string> notices = [.. price.Notices];
        if (pass.HasDividends)
            notices.Add(DividendsNotice);
        if (!martingale)
        {
            notices.Add(
                "The guarantee cost and the incomes are plain means, as the discounted prices are not known to be martingales. "
                + Invariant($"The value differs from the fund plus their net by {price.Value - fund - view.NetCost.Value:G4}."));
        }

        return price with { Insurer = view, Notices = notices };
    }
}
