using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>A value in the parts that its contract names, under the learnt policy.</summary>
public sealed record FlowValues
{
    // The parts need less precision than the value, so one test path in so many will do, but no fewer than so many blocks.
    private const int OneIn = 8;
    private const int FewestBlocks = 32;

    internal FlowValues()
    {
    }

    /// <summary>By name, what each part is worth today. They add up to the value.</summary>
    public required IReadOnlyDictionary<string, Estimate> PresentValues { get; init; }

    /// <summary>By name, the expected amounts by year from today, not discounted.</summary>
    public required IReadOnlyDictionary<string, IReadOnlyList<Estimate>> CashFlows { get; init; }

    /// <summary>How many of the test paths, from the first, gave them.</summary>
    public required int Paths { get; init; }

    /// <summary>Adds to a final result its flows, or its insurer's view if the contract holds a fund.</summary>
    internal static PriceResult AddTo(PriceResult price, Setup setup, Run run)
    {
        if (setup.Problem.AsStopping is not { Contract.HasFlows: true } problem)
            return price;
        using Run.Clock clock = run.Time("cash_flows");
        PathPlan plan = (setup as StoppingSetup)?.Plan
            ?? problem.Plan(setup.Options.Simulation.StepsPerDate, setup.Resolution.StepScale);
        plan = plan with { Problem = problem with { Market = problem.Market.RiskNeutral() } };
        bool martingale = plan.Measure == Measure.RiskNeutral;
        int allBlocks = Rows.BlocksFor(setup.TestPaths);
        int blocks = martingale && problem.Market.FixedPaths is null
            ? Math.Min(allBlocks, Math.Max(FewestBlocks, allBlocks / OneIn))
            : allBlocks;
        var pass = FlowPass.Of(plan, price.Policy, setup.DrawFor(price.Policy), blocks, run);
        int paths = Math.Min(blocks * Rows.Width, setup.TestPaths);
        if (problem.Contract.HoldsFund)
            return InsurerView.AddTo(price, problem, pass, martingale, paths);
        OrderedDictionary<string, Estimate> present = Reconcile(pass.Present, price.ByGroup);
        return price with { Flows = new FlowValues { PresentValues = present, CashFlows = pass.ByYear, Paths = paths } };
    }

    /// <summary>
    /// The value has all the paths and a fitted martingale. What the plain flows' sum differs from it by has mean zero, so it is
    /// a control variate: each flow gives up its regression on that, and the rest goes by their variances.
    /// </summary>
    private static OrderedDictionary<string, Estimate> Reconcile(OrderedDictionary<string, Replicates> flows, Replicates value)
    {
        Replicates gap = flows.Values.Aggregate((sum, flow) => sum + flow) - value;
        double noise = gap.Covariance(gap);
        double[] slopes = [.. flows.Values.Select(flow => noise > 0 ? flow.Covariance(gap) / noise : 0)];
        double[] variances = [.. flows.Values.Select(flow => Math.Pow(Rounding.AddedTo(flow.Estimate).StandardError, 2))];
        double rest = variances.Sum() > 0 ? (1 - slopes.Sum()) / variances.Sum() : 0;
        return new(flows.Select((flow, place) => KeyValuePair.Create(
            flow.Key, Rounding.AddedTo((flow.Value - ((slopes[place] + (rest * variances[place])) * gap)).Estimate))));
    }
}
