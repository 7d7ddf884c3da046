using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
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

    // The incomes hold little noise, so one test path in so many will do, but no fewer than so many blocks.
    private const int OneIn = 8;
    private const int FewestBlocks = 32;

    // Single precision leaves about this share of an income in doubt, which is all its error where the control is exact.
    private const double Rounding = 1e-6;

    internal InsurerView()
    {
    }

    /// <summary>The fund today.</summary>
    public required double Fund { get; init; }

    /// <summary>What deaths and maturity pay beyond the fund.</summary>
    public required Estimate GuaranteeCost { get; init; }

    /// <summary>The fees, and any dividends of the asset, which the fund does not get.</summary>
    public required Estimate FeeIncome { get; init; }

    /// <summary>The charges on lapses and surrenders.</summary>
    public required Estimate ChargeIncome { get; init; }

    /// <summary>The guarantee cost less both incomes.</summary>
    public required Estimate NetCost { get; init; }

    /// <summary>
    /// Expected amounts by year from today, not discounted: <c>guarantee_cost</c>, <c>fee_income</c>, <c>charge_income</c>,
    /// <c>death_benefits</c>, <c>surrender_benefits</c> (lapses included) and <c>maturity_benefits</c>.
    /// </summary>
    public required IReadOnlyDictionary<string, IReadOnlyList<Estimate>> CashFlows { get; init; }

    /// <summary>How many of the test paths, from the first, gave the incomes and the cash flows.</summary>
    public required int Paths { get; init; }

    /// <summary>Adds the view to a final result, if its contract holds a fund.</summary>
    internal static PriceResult AddTo(PriceResult price, Setup setup, Run run)
    {
        if (setup is not StoppingSetup { Plan.Problem: { Contract.HoldsFund: true } problem } stopping)
            return price;
        using Run.Clock clock = run.Time("cash_flows");
        PathPlan plan = stopping.Plan with { Problem = problem with { Market = problem.Market.RiskNeutral() } };
        bool martingale = plan.Measure == Measure.RiskNeutral;
        int allBlocks = Rows.BlocksFor(setup.TestPaths);
        int blocks = martingale && problem.Market.FixedPaths is null
            ? Math.Min(allBlocks, Math.Max(FewestBlocks, allBlocks / OneIn))
            : allBlocks;
        var pass = InsurerPass.Of(plan, (StoppingPolicy)price.Policy, stopping.TestDraw(price.Policy), blocks, run);

        // The value has all the paths and a fitted martingale, so it gives the cost with far less noise than the payments do.
        double fund = problem.InitialLevel * problem.Contract.Units(problem.InitialLevel, 0);
        Replicates income = pass.FeeIncome + pass.ChargeIncome;
        var net = new Estimate(price.Value - fund, price.StandardError);
        var view = new InsurerView
        {
            Fund = fund,
            GuaranteeCost = martingale ? Sum(net, pass.Value, income, (double)blocks / allBlocks) : pass.GuaranteeCost.Estimate,
            FeeIncome = WithRounding(pass.FeeIncome.Estimate),
            ChargeIncome = WithRounding(pass.ChargeIncome.Estimate),
            NetCost = martingale ? net : (pass.GuaranteeCost - income).Estimate,
            CashFlows = ByName(kind => pass.ByYear[(int)kind]),
            Paths = Math.Min(blocks * Rows.Width, setup.TestPaths),
        };
        List<string> notices = [.. price.Notices];
        if (pass.HasDividends)
            notices.Add(DividendsNotice);
        if (!martingale)
        {
            notices.Add(
                "The guarantee cost and the incomes are plain means, as the discounted prices are not known to be martingales. "
                + Invariant($"The value differs from the fund plus their net by {net.Value - view.NetCost.Value:G4}."));
        }

        return price with { Insurer = view, Notices = notices };
    }

    internal static OrderedDictionary<string, IReadOnlyList<Estimate>> ByName(Func<CashFlow, IReadOnlyList<Estimate>> years) =>
        new(Enum.GetValues<CashFlow>().Select(kind => KeyValuePair.Create(Require.KeyOf(kind.ToString()), years(kind))));

    private static Estimate WithRounding(Estimate income) =>
        income with { StandardError = double.Hypot(income.StandardError, Rounding * income.Value) };

    /// <summary>The sum of a mean over all the paths and a mean over a share of them.</summary>
    /// <param name="onAll">The first.</param>
    /// <param name="onShare">The same figure on the share, for their covariance.</param>
    /// <param name="other">The second.</param>
    /// <param name="share">Of the paths.</param>
    private static Estimate Sum(Estimate onAll, Replicates onShare, Replicates other, double share)
    {
        static double Variance(Replicates mean) => Math.Pow(mean.Estimate.StandardError, 2);
        double twiceCovariance = share * (Variance(onShare + other) - Variance(onShare) - Variance(other));
        double variance = Math.Pow(onAll.StandardError, 2) + Variance(other) + twiceCovariance;
        return new Estimate(onAll.Value + other.Estimate.Value, Math.Sqrt(Math.Max(0, variance)));
    }
}
