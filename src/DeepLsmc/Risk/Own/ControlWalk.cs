using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Solvers.Control;

namespace DeepLsmc.Valuation;

/// <summary>
/// A control problem on scenarios. Its policy is fitted on a whole domain of states, so the value that it decides by is the
/// fitted value too.
/// </summary>
internal sealed class ControlWalk : ScenarioWalk
{
    private readonly ControlPlan plan;
    private readonly IBlockModel model;
    private readonly MarketNoise source;
    private readonly StepNoise noise;
    private readonly Rollout rollout;
    private readonly Outcomes outcomes;
    private readonly double[] receipts;
    private readonly bool holdsFund;

    // From today to the date: the discount factor, times the probability of being alive, times the growth of the unit.
    private readonly double[] weights = new double[Rows.Width];

    // That growth alone.
    private readonly double[] units = new double[Rows.Width];

    // What deaths in the last period pay on the date.
    private readonly double[] due = new double[Rows.Width];

    /// <param name="plan">In the pricing model.</param>
    /// <param name="policy">Of that problem.</param>
    /// <param name="market">Gives the scenarios.</param>
    /// <param name="holdsFund">Whether the first state is an account in the first asset.</param>
    public ControlWalk(ControlPlan plan, ControlPolicy policy, Market market, bool holdsFund)
    {
        MarketNoise CreateNoise() => new(market, plan.Drive!.Grid, plan.Settings.PrefersShocks, market.InitialPrices()[0]);
        this.plan = plan;
        this.holdsFund = holdsFund;
        model = plan.OwnModel();
        source = CreateNoise();
        noise = plan.AllocateNoise();
        rollout = new Rollout(plan, policy.Form, policy.Rules, CreateNoise);
        outcomes = new Outcomes(plan.BatchPaths);
        receipts = new double[plan.BatchPaths];
        StateNames = [.. plan.Layout.States, plan.Layout.ModeName];
    }

    public override MarketSimulator Market => source.Market;

    public override IReadOnlyList<string> StateNames { get; }

    private StateBlock States => rollout.States;

    public override void Follow(Draw draw, int until, Action<int>? observe = null)
    {
        States.Count = Rows.Width;
        States.Start(model.Scalar);
        source.Start(draw);
        Array.Clear(FundGain);
        Array.Clear(Paid);
        Array.Clear(due);
        Array.Fill(weights, 1);
        Array.Fill(units, 1);
        rollout.Decider.Decide(States, needsValues: false);
        for (int date = 1; date <= until; date++)
        {
            Step();
            bool valued = observe is not null || date == until;
            rollout.Decider.Decide(States, valued);
            if (!valued)
                continue;
            TensorPrimitives.MultiplyAdd<double>(weights, rollout.Decider.Values.AsSpan(0, Rows.Width), due, Value);
            Overflow.Check(Value, date, "a scenario's value");
            observe?.Invoke(date);
        }

        for (int path = 0; path < Rows.Width; path++)
            Outside[path] = RunsOn(until, path) && States[path][0] > plan.Layout.Truncation;
    }

    public override void WriteState(int entry, Span<float> output)
    {
        for (int path = 0; path < Rows.Width; path++)
        {
            output[path] = entry == StateNames.Count - 1 ? States.Modes[path]
                : (float)(States[path][entry] * (entry == 0 ? units[path] : 1));
        }
    }

    public override Estimate FitError(Draw firstBranch, int date, int blocks)
    {
        Trunk trunk = firstBranch.Trunk!;
        Follow(trunk.Draw, date);
        if (!RunsOn(date, trunk.Path))
            return default;
        var sums = new double[Rows.Width];
        for (int first = 0; first < blocks; first += plan.BatchBlocks)
        {
            // Up to the date the totals hold only the martingale, which is none on a real-world trunk.
            double before = 0;
            int count = Math.Min(plan.BatchBlocks, blocks - first);
            rollout.RunFromStart(
                firstBranch with { Block = firstBranch.Block + first }, count,
                () => before = States.Date == date ? rollout.Totals[0] : before);
            for (int path = 0; path < count * Rows.Width; path++)
                sums[path % Rows.Width] += rollout.Totals[path] - before;
        }

        return MeanLess(Paid[trunk.Path] + Value[trunk.Path], sums, blocks, firstBranch);
    }

    private bool RunsOn(int date, int path) => date < plan.Layout.LastDate && weights[path] > 0;

    /// <summary>Takes the actions just decided, and moves to the next date.</summary>
    private void Step()
    {
        rollout.Decider.Act(States, rollout.Posts, receipts);
        TensorPrimitives.Add(Paid, due, Paid);
        TensorPrimitives.MultiplyAdd<double>(weights, receipts.AsSpan(0, Rows.Width), Paid, Paid);
        if (plan.Layout.Rescales)
        {
            TensorPrimitives.Multiply(weights, rollout.Posts.Growth, weights);
            TensorPrimitives.Multiply(units, rollout.Posts.Growth, units);
        }

        noise.Write(source.On(States.Date), firstPath: 0);
        for (int path = 0; holdsFund && path < Rows.Width; path++)
            FundGain[path] += weights[path] * rollout.Posts[path][0] * Market.Returns[0][path];
        model.Advance(rollout.Posts, noise, IBlockModel.AtRandom, States, outcomes);
        TensorPrimitives.Multiply<double>(weights, outcomes.Flows.AsSpan(0, Rows.Width), due);
        TensorPrimitives.Multiply<double>(weights, outcomes.Discounts.AsSpan(0, Rows.Width), weights);
    }
}
