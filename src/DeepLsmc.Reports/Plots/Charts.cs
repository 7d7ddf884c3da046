using DeepLsmc.Batches;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;

namespace DeepLsmc.Reports;

/// <summary>Plots of results and policies. Each throws <see cref="InvalidInputException"/> if its subject has no such plot.</summary>
public static class Charts
{
    /// <summary>Every plot that fits a result.</summary>
    public static IReadOnlyList<Chart> All(ValuationResult result)
    {
        PriceResult price = result as PriceResult ?? ((FeeResult)result).Price;
        return
        [
            .. When(result is FeeResult, () => FeeCurve((FeeResult)result)),
            .. When(price.StopRates.Count > 1, () => StopRates(price)),
            .. When(price.Insurer is not null, () => CashFlows(price)),
            .. When(price.Hedge is not null, () => HedgingErrors(price)),
            .. price.Series.Keys.Select(name => Fan(price, name)),
            .. OfPolicy(price.Problem, price.Policy),
        ];
    }

    /// <summary>The price at which the holder starts to stop, by date. In a market of rates alone, the short rate.</summary>
    /// <remarks>A formula has one only if, on most dates, one level separates the holder's stops from the rest.</remarks>
    public static Chart ExerciseBoundary(Problem problem, Policy policy) => StoppingCharts.Boundary(new PathSample(problem, policy));

    /// <summary>Where the policy stops, by price and by time or a factor.</summary>
    /// <param name="problem">A stopping problem.</param>
    /// <param name="policy">One that fits it.</param>
    /// <param name="against">"time", or one of <see cref="Policy.StateNames"/> such as "variance" or "force_of_mortality".</param>
    public static Chart Decisions(Problem problem, Policy policy, string against = "time") => StoppingCharts.Decisions(new PathSample(problem, policy), against);

    /// <summary>The first test paths of the market's first asset.</summary>
    public static Chart SamplePaths(Problem problem, LsmcOptions? options = null) => StoppingCharts.Paths(problem, options ?? new LsmcOptions());

    /// <summary>The fitted value of going on, against the price or the first state, for one policy or several.</summary>
    /// <param name="problem">What all were trained on.</param>
    /// <param name="date">An index into <see cref="Policy.Dates"/>, before the last.</param>
    /// <param name="policies">Each with its label.</param>
    public static Chart Continuation(Problem problem, int date, params IReadOnlyList<(string Label, Policy Policy)> policies)
    {
        Require.Count(policies.Count, 1, Chart.Colours.Length, nameof(policies));
        Require.Count(date, 0, policies[0].Policy.Dates.Count - 2, nameof(date));
        return policies[0].Policy is ControlPolicy
            ? ControlCharts.Continuation(problem, date, policies)
            : StoppingCharts.Continuation(date, [.. policies.Select(entry => (entry.Label, new PathSample(problem, entry.Policy)))]);
    }

    /// <summary>A control policy's first action over its first state, and over the modes on one date or else over time.</summary>
    /// <param name="problem">A control problem.</param>
    /// <param name="policy">One that fits it.</param>
    /// <param name="date">An index into <see cref="Policy.Dates"/>. When null, the map runs over time in the initial mode.</param>
    public static Chart PolicyMap(Problem problem, Policy policy, int? date = null) => ControlCharts.Map(problem, policy, date);

    /// <summary>A network's training and validation loss by date.</summary>
    public static Chart Losses(Policy policy) => ResultCharts.Losses(policy);

    /// <summary>The share of running contracts that stop in each year.</summary>
    public static Chart StopRates(PriceResult result) => ResultCharts.StopRates(result);

    /// <summary>What an annuity's insurer expects to pay and to earn in each year.</summary>
    public static Chart CashFlows(PriceResult result) => ResultCharts.CashFlows(result.Insurer);

    /// <summary>The same for a whole book.</summary>
    public static Chart CashFlows(BatchResult book) => ResultCharts.CashFlows(book.Insurer);

    /// <summary>A book's guarantee cost as a share of the fund, by age and by moneyness.</summary>
    public static Chart CostByAgeAndMoneyness(BatchResult book) => BookCharts.Cost(book);

    /// <summary>Both bounds on the price against the fee, or against whatever else was solved for.</summary>
    public static Chart FeeCurve(FeeResult result) => ResultCharts.FeeCurve(result);

    /// <summary>A histogram of the hedged seller's profit.</summary>
    public static Chart HedgingErrors(PriceResult result) => ResultCharts.HedgingErrors(result);

    /// <summary>The mean and the quantiles of one of <see cref="PriceResult.Series"/>.</summary>
    public static Chart Fan(PriceResult result, string name) => ResultCharts.Fan(result, name);

    /// <summary>A histogram of the scenarios' losses, with the value at risk and the expected shortfall.</summary>
    public static Chart LossDistribution(RiskFigures risk) => RiskCharts.Distribution(risk);

    /// <summary>The inner simulations of the tail against the fitted value.</summary>
    public static Chart TailCheck(RiskFigures risk) => RiskCharts.Check(risk);

    /// <summary>The mean and the quantiles of a contract's value by date.</summary>
    public static Chart Exposure(RiskResult risk) => RiskCharts.Exposure(risk);

    /// <summary>Fitted against observed survival.</summary>
    public static Chart Survival(Calibration fit) => ResultCharts.Survival(fit);

    /// <summary>A curve's zero and forward rates.</summary>
    public static Chart Curve(YieldCurve curve) => CurveCharts.Of(curve, "Rates");

    /// <summary>Quoted and fitted implied volatilities by strike, with up to four maturities to a chart.</summary>
    public static IReadOnlyList<Chart> Smiles(MarketFit fit) => SmileCharts.Of(fit);

    internal static IEnumerable<Chart> OfPolicy(Problem problem, Policy policy) =>
    [
        .. policy is ControlPolicy ? ControlCharts.All(problem, policy) : StoppingCharts.All(new PathSample(problem, policy)),
        .. When(ResultCharts.LossesByDate(policy).Length > 0, () => Losses(policy)),
        .. When(policy is StoppingPolicy, () => SamplePaths(problem)),
        .. CurveCharts.All(problem),
    ];

    internal static Chart[] When(bool fits, Func<Chart> draw) => fits ? [draw()] : [];
}
