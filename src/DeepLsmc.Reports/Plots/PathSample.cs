using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Reports;

/// <summary>One path on one date. Amounts are in currency on that date.</summary>
/// <param name="Price">Of the first underlying.</param>
/// <param name="Factors">As the layout lists them.</param>
/// <param name="Payoff">Of stopping.</param>
/// <param name="GoingOn">The fitted value of not stopping; NaN where nothing was fitted.</param>
/// <param name="Stops">Whether the policy would stop, had it not before.</param>
internal readonly record struct PathPoint(double Price, float[] Factors, double Payoff, double GoingOn, bool Stops);

/// <summary>A stopping policy on a few thousand test paths.</summary>
internal sealed class PathSample
{
    private const int MostPoints = 1 << 19;

    public PathSample(Problem problem, Policy policy)
    {
        if (problem is not StoppingProblem stopping || policy is not StoppingPolicy rules)
            throw new InvalidInputException("This plot needs a stopping problem and its policy.");
        Plan = rules.Adapt(stopping.Plan(null, dates: rules.DatesFor(stopping)));
        Policy = rules;
        rules.CheckFit(Plan);
        ByDate = [.. rules.Rules.Select(_ => new List<PathPoint>())];
        var replay = new PolicyReplay(Plan, rules);
        int blocks = Math.Clamp(MostPoints / Rows.Width / Plan.LastDate, 1, 16);
        for (int block = 0; block < Math.Min(blocks, Rows.BlocksFor(stopping.Market.FixedPaths?.Test ?? MostPoints)); block++)
        {
            replay.Follow(new Draw(rules.Provenance.Seed, Purpose.Test, block));
            Record(replay, Plan.ReferenceAmount);
        }
    }

    public PathPlan Plan { get; }

    public StoppingPolicy Policy { get; }

    /// <summary>The paths that have something left to pay, on each date before the last.</summary>
    public List<PathPoint>[] ByDate { get; }

    public string StopName => Plan.Problem.Contract.StopName();

    public string PriceLabel => Plan.Problem.Contract switch
    {
        VariableAnnuity => "Fund",
        MaxCall => "Highest price",
        BasketOption when Plan.Layout.Underlyings == 1 => "Basket",
        _ when Plan.Problem.Market is RatesMarket => "Value of 1 in a long bond",
        _ => Plan.Assets > 1 ? "Leading price" : "Price",
    } + (Plan.Problem.Market is RatesMarket ? "" : " (currency)");

    private void Record(PolicyReplay replay, double strike)
    {
        PathBlock paths = replay.Paths;
        var features = new BackwardFeatures(Policy.Features, paths);
        Rows inputs = new(Policy.Features.Count(Plan.Layout)), fitted = new(1);
        int distinct = Math.Min(Rows.Width, Plan.Problem.Market.FixedPaths?.Test ?? Rows.Width);
        foreach ((int date, DateRule both) in Policy.Rules.Index())
        {
            // A fit is shown for the holder, or else for the issuer. A stop is either's.
            DateRule rule = both.Continuation is null ? both.Issuer ?? both : both;
            features.Write(date, inputs);
            fitted[0].Fill(float.NaN);
            rule.Continuation?.Predict(inputs, fitted[0]);
            foreach (int path in Enumerable.Range(0, distinct).Where(path => paths.Unit(date)[path] > 0))
            {
                double price = strike * paths.Prices(date)[0][path];
                double payoff = strike * paths.Payoff(date, rule.Party)[path] / paths.Unit(date)[path];
                double goingOn = rule.Response == Response.TimeValue
                    ? payoff + (fitted[0][path] * (strike + Math.Abs(price)))
                    : strike * fitted[0][path];
                bool isFitted = paths.Open(date, rule.Party)[path] > 0 || Policy.Hedges;
                bool stops = Plan.Parties.Any(party => replay.Stops(date, party)[path] > 0);
                float[] factors = [.. Plan.Layout.Factors.Select((_, factor) => paths.Factors(date)[factor][path])];
                ByDate[date].Add(new PathPoint(price, factors, payoff, isFitted ? goingOn : double.NaN, stops));
            }
        }
    }
}
