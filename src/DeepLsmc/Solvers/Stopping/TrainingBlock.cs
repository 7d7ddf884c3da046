using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>One block of training paths, with what each path realises from the date that the backward loop has reached.</summary>
internal sealed class TrainingBlock(PathBlock paths, Training training, int periods)
{
    private readonly BackwardFeatures? history = training.Fits ? new BackwardFeatures(training.Features, paths, periods) : null;
    private readonly Rows inputs = new(training.Fits ? training.Inputs : 0);
    private readonly Rows stops = new(1);

    // What the policy collects, with no martingale taken off.
    private readonly double[] plainValue = new double[Rows.Width];

    public PathBlock Paths { get; } = paths;

    /// <summary>What the policy collects, less the martingale up to its stop.</summary>
    public double[] Value { get; } = new double[Rows.Width];

    /// <summary>What never stopping collects, less its own martingale.</summary>
    public double[] HeldValue { get; } = new double[Rows.Width];

    private double[] Target => training.ControlledTargets ? Value : plainValue;

    /// <summary>Simulates the block from time 0, and keeps a window of its dates. The last window comes first.</summary>
    public void Simulate(PathSimulator simulator, Draw draw, int first, int last)
    {
        Paths.Keep(first, last);
        simulator.Simulate(draw, Paths, history is null ? null : history.Observe);
        if (last < training.Plan.LastDate)
            return;
        foreach (double[] values in (ReadOnlySpan<double[]>)[Value, HeldValue, plainValue])
            Totals.Add(values, Paths.Payoff(last));
    }

    public void AddFlow(int date)
    {
        Totals.Add(Value, Paths.Flow(date));
        Totals.Add(plainValue, Paths.Flow(date));
        if (!training.Plan.Problem.Contract.FlowsAreStops)
            Totals.Add(HeldValue, Paths.Flow(date));
        Overflow.Check(Value, date + 1, "a payment");
    }

    public void Subtract(int date, Martingale martingale)
    {
        using var increments = new Scratch(2);
        martingale.Increments(Paths, date, increments.Rows);
        Totals.Subtract(Value, increments[0]);
        Totals.Subtract(HeldValue, increments[1]);
        Overflow.Check(Value, date, "the fitted martingale");
    }

    /// <summary>
    /// Writes a positive number on the paths to regress on. A decision needs those where it is open, a hedge all.
    /// </summary>
    public void Select(int date, Party party, Span<float> keep) =>
        TensorPrimitives.Min(training.Hedges ? Paths.Unit(date) : Paths.Open(date, party), Paths.Unit(date), keep);

    /// <summary>Writes the columns of the regression's sample, and keeps the inputs for <see cref="Decide"/>.</summary>
    public void WriteObservations(int date, Party party, Martingale? martingale, Rows rows)
    {
        history?.Write(date, inputs);
        inputs.CopyTo(rows);
        Span<double> target = stackalloc double[Rows.Width];
        Target.CopyTo(target);
        if (training.Hedges)
        {
            // The network is to explain this period's gain from the returns itself, so that part goes back in.
            if (martingale is not null && training.ControlledTargets)
            {
                martingale.Increments(Paths, date, rows.Slice(inputs.Count, 1), returnsOnly: true);
                Totals.Add(target, rows[inputs.Count]);
            }

            TensorPrimitives.Add(Paths.Prices(date)[0], 1, rows[inputs.Count + 1]);
            TensorPrimitives.Reciprocal(rows[inputs.Count + 1], rows[inputs.Count + 1]);
            training.Features.WriteMoves(Paths, date, rows.Slice(inputs.Count + 2, training.Moves));
        }

        DateRule.WriteResponse(training.Estimator.Response, Paths, date, target, rows[inputs.Count], party);
    }

    /// <summary>Takes the network's hedge off, for paths that have no martingale.</summary>
    public void SubtractHedge(int date, DateRule rule)
    {
        rule.HedgeGains(Paths, date, training.Features, inputs, stops[0]);
        Totals.Subtract(Value, stops[0]);
    }

    /// <summary>Finds the paths that would stop, and returns what that would gain for the rule's party.</summary>
    public double Decide(int date, DateRule rule)
    {
        rule.Decide(Paths, date, inputs, stops[0]);
        Span<double> change = stackalloc double[Rows.Width];
        Target.CopyTo(change);
        Totals.Replace(change, stops[0], Paths.Payoff(date, rule.Party));
        TensorPrimitives.Subtract(change, Target, change);
        return (rule.Party == Party.Holder ? 1 : -1) * TensorPrimitives.Sum<double>(change);
    }

    /// <summary>Stops the paths that <see cref="Decide"/> found.</summary>
    public void Stop(int date, Party party)
    {
        Totals.Replace(Value, stops[0], Paths.Payoff(date, party));
        Totals.Replace(plainValue, stops[0], Paths.Payoff(date, party));
    }
}
