using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;

namespace DeepLsmc.Solvers;

/// <summary>One block of training paths, with what each path realises from the date that the backward loop has reached.</summary>
internal sealed class TrainingBlock
{
    private readonly BackwardFeatures? history;
    private readonly Rows inputs;

    /// <param name="paths">Simulated.</param>
    /// <param name="features">Null if nothing is regressed on them.</param>
    public TrainingBlock(PathBlock paths, FeatureMap? features)
    {
        Paths = paths;
        history = features is null ? null : new BackwardFeatures(features, paths);
        inputs = new Rows(features?.Count(paths.Layout) ?? 0);
        foreach (double[] values in (ReadOnlySpan<double[]>)[Value, HeldValue, PlainValue])
            Totals.Add(values, paths.Payoff(paths.Times.Count - 1));
    }

    public PathBlock Paths { get; }

    /// <summary>What the policy collects, less the martingale up to its stop.</summary>
    public double[] Value { get; } = new double[Rows.Width];

    /// <summary>What never stopping collects, less its own martingale.</summary>
    public double[] HeldValue { get; } = new double[Rows.Width];

    /// <summary>What the policy collects.</summary>
    public double[] PlainValue { get; } = new double[Rows.Width];

    public void AddFlow(int date)
    {
        foreach (double[] values in (ReadOnlySpan<double[]>)[Value, HeldValue, PlainValue])
            Totals.Add(values, Paths.Flow(date));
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

    /// <summary>Computes the estimator's inputs, and keeps them for <see cref="Decide"/>.</summary>
    public Rows ComputeInputs(int date)
    {
        history?.Write(date, inputs);
        return inputs;
    }

    public void Decide(int date, DateRule rule)
    {
        using var stops = new Scratch(1);
        rule.Decide(Paths, date, inputs, stops[0]);
        Totals.Replace(Value, stops[0], Paths.Payoff(date));
        Totals.Replace(PlainValue, stops[0], Paths.Payoff(date));
    }
}
