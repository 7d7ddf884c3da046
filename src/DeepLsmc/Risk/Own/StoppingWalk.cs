using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;

namespace DeepLsmc.Valuation;

/// <summary>A stopping problem on scenarios.</summary>
internal sealed class StoppingWalk : ScenarioWalk
{
    // A state counts as outside the fitted range once it is this share of that range beyond it.
    private const float Margin = 0.01f;

    private readonly PathPlan plan;
    private readonly StoppingPolicy policy;
    private readonly IReadOnlyList<FittedFunction?> functions;
    private readonly PathSimulator simulator;
    private readonly PathBlock paths;
    private readonly Rows memory;
    private readonly Rows inputs;
    private readonly Rows valueInputs;
    private readonly int[] shownFactors;

    // 1 on the scenarios on which nobody has stopped.
    private readonly Rows running = new(1);
    private readonly Rows due = new(1);
    private readonly Rows goingOn = new(1);
    private PolicyReplay? inner;
    private int reached;

    /// <param name="plan">In the scenarios' market.</param>
    /// <param name="value">Of the same problem.</param>
    public StoppingWalk(PathPlan plan, FittedValue value)
    {
        this.plan = plan;
        policy = (StoppingPolicy)value.Policy;
        functions = value.Functions;
        simulator = policy.Adapt(plan).CreateSimulator();
        paths = plan.Allocate(1)[0];
        memory = new Rows(policy.Features.MemoryRows(plan.Layout));
        inputs = new Rows(policy.Features.Count(plan.Layout));
        valueInputs = new Rows(ValueInputs.Count(plan.Layout));
        IReadOnlyList<Factor> factors = plan.Layout.Factors;
        shownFactors = [.. Enumerable.Range(0, factors.Count).Where(factor => factors[factor].Role != FactorRole.Derived)];
        StateNames = ["in_force", .. shownFactors.Select(factor => factors[factor].Name)];
    }

    public override MarketSimulator Market => simulator.Today.Market;

    public override IReadOnlyList<string> StateNames { get; }

    private Span<float> Running => running[0];

    public override void Follow(Draw draw, int until, Action<int>? observe = null)
    {
        Array.Clear(Paid);
        Array.Clear(FundGain);
        memory.Clear();
        due.Clear();
        Running.Fill(1);
        simulator.Simulate(draw, paths, until: until, observe: date =>
        {
            reached = date;
            if (date == 0)
                return;
            if (plan.Problem.Contract is IFeeContract)
                AddFundGain(date - 1);
            Pay(date);
            if (observe is not null || date == until)
                Appraise(date);
            observe?.Invoke(date);
        });
        FindOutside(until);
    }

    public override void WriteState(int entry, Span<float> output)
    {
        if (reached == plan.LastDate)
        {
            output.Clear();
        }
        else if (entry > 0)
        {
            paths.Factors(reached)[shownFactors[entry - 1]].CopyTo(output);
        }
        else
        {
            TensorPrimitives.Multiply(simulator.Survival[0], simulator.Persistence, output);
            TensorPrimitives.Multiply(output, simulator.Today.Active, output);
            TensorPrimitives.Multiply(output, Running, output);
        }
    }

    public override Estimate FitError(Draw firstBranch, int date, int blocks)
    {
        Trunk trunk = firstBranch.Trunk!;
        Follow(trunk.Draw, date);
        if (!RunsOn(date, trunk.Path))
            return default;
        inner ??= new PolicyReplay(plan, policy);
        var sums = new double[Rows.Width];
        for (int block = 0; block < blocks; block++)
        {
            inner.Follow(firstBranch with { Block = firstBranch.Block + block }, date);
            TensorPrimitives.Add(sums, inner.Lower, sums);
        }

        return MeanLess(goingOn[0][trunk.Path], sums, blocks, firstBranch);
    }

    private bool RunsOn(int date, int path) => date < plan.LastDate && Running[path] > 0 && paths.Unit(date)[path] > 0;

    private void AddFundGain(int date)
    {
        using var gain = new Scratch(1);
        paths.FundGain(date, gain[0]);
        TensorPrimitives.Multiply(gain[0], Running, gain[0]);
        Totals.Add(FundGain, gain[0]);
    }

    private void Pay(int date)
    {
        Totals.Add(Paid, due[0]);
        TensorPrimitives.Multiply(paths.Flow(date - 1), Running, due[0]);
        if (date == plan.LastDate)
            TensorPrimitives.MultiplyAdd(paths.Payoff(date), Running, due[0], due[0]);
        if (!plan.CanStop(date))
            return;
        DateRule rule = policy.Rules[date];
        policy.Features.Advance(paths, date, memory);
        if (rule.Kind is not null)
            policy.Features.Write(paths, date, memory, inputs);
        Stop(rule, date, Party.Holder);
        if (rule.Issuer is { } issuer)
            Stop(issuer, date, Party.Issuer);
    }

    private void Stop(DateRule rule, int date, Party party)
    {
        using var stops = new Scratch(1);
        rule.Decide(paths, date, inputs, stops[0]);
        Span<Vector<float>> stop = stops.Rows.Vectors(0);
        Span<Vector<float>> payoff = paths.Payoff(date, party).Vectors();
        Span<Vector<float>> run = Running.Vectors();
        Span<Vector<float>> pays = due.Vectors(0);
        for (int v = 0; v < run.Length; v++)
        {
            Vector<float> stopping = run[v].Where(stop[v].AboveZero());
            pays[v] += stopping * payoff[v];
            run[v] -= stopping;
        }
    }

    private void Appraise(int date)
    {
        goingOn.Clear();
        if (functions.ElementAtOrDefault(date) is { } function)
        {
            using var scale = new Scratch(1);
            ValueInputs.Write(paths, date, valueInputs);
            function.Predict(valueInputs, goingOn[0]);
            paths.Scale(date, scale[0]);
            TensorPrimitives.Multiply(scale[0], Running, scale[0]);
            TensorPrimitives.Multiply(goingOn[0], scale[0], goingOn[0]);
        }

        Array.Clear(Value);
        Totals.Add(Value, due[0]);
        Totals.Add(Value, goingOn[0]);
        Overflow.Check(Value, date, "a scenario's value");
    }

    private void FindOutside(int date)
    {
        var function = functions.ElementAtOrDefault(date) as SplineFunction;
        Array.Fill(Outside, function is null);
        for (int input = 0; function is not null && input < valueInputs.Count; input++)
        {
            (float low, float high) = function.RangeOf(input);
            float margin = (Margin * (high - low)) + (1e-4f * Math.Abs(high));
            Span<float> coordinate = valueInputs[input];
            for (int path = 0; path < Rows.Width; path++)
                Outside[path] |= coordinate[path] < low - margin || coordinate[path] > high + margin;
        }

        for (int path = 0; path < Rows.Width; path++)
            Outside[path] = Outside[path] && RunsOn(date, path);
    }
}
