using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Follows fitted rules on one block of paths, from its date to the end. One per thread.</summary>
/// <param name="model">The dynamics.</param>
/// <param name="form">What the rules read.</param>
/// <param name="rules">By date.</param>
/// <param name="stream">Of the random numbers.</param>
internal sealed class Rollout(ControlModel model, ControlForm form, IReadOnlyList<ControlRule> rules, int stream = 0)
{
    private readonly ModeQueue increments = new(model, plain: false, form.Normals);
    private readonly ModeQueue branchValues = new(model, form.Plain, extras: 0);
    private readonly double[] discounts = new double[Rows.Width];
    private readonly double[] post = new double[form.Inputs], spare = new double[form.Inputs];

    public ControlModel Model => model;

    public Decider Decider { get; } = new(model, form, rules);

    public PathShocks Shocks { get; } = new(model.Layout, stream);

    /// <summary>Where the paths start, and later where they are.</summary>
    public StateBlock States { get; } = new(Rows.Width, form.Inputs);

    /// <summary>What each path collects, discounted to its start.</summary>
    public double[] Totals { get; } = new double[Rows.Width];

    /// <summary>The same, with no martingale taken off.</summary>
    public double[] Collected { get; } = new double[Rows.Width];

    /// <summary>Runs from time 0.</summary>
    public void RunFromStart(Draw draw, Action observe)
    {
        Shocks.Start(draw, model, States);
        Run(draw, observe: observe);
    }

    /// <param name="draw">The random numbers.</param>
    /// <param name="controlled">Whether to take the martingale off the totals.</param>
    /// <param name="observe">Called on each date, with the decisions and the shocks ready.</param>
    public void Run(Draw draw, bool controlled = true, Action? observe = null)
    {
        Array.Clear(Totals);
        Array.Clear(Collected);
        Array.Fill(discounts, 1);
        Shocks.Start(draw);
        for (; States.Date < rules.Count; States.Date++)
        {
            Decider.Decide(States);
            Shocks.MoveTo(States.Date);
            observe?.Invoke();
            increments.Begin(rules[States.Date].Martingales, Totals);
            branchValues.Begin(rules[States.Date].Nearest, Totals);
            for (int path = 0; path < States.Count; path++)
            {
                State after = model.After(States[path], Decider.Choices[path], Decider.Controls(path), post, out double reward);
                if (controlled && model.Exact(after) is null)
                {
                    increments.Add(after, Shocks[path], path, -discounts[path]);
                    if (form.Regress == Regress.Now && model.Branches(after) is > 1 and int branches)
                        SubtractBranching(after, path, branches);
                }

                States[path] = model.NextAtRandom(after, Shocks[path], Shocks.Branch(path), States.Memory(path), out Outcome outcome);
                double receipt = discounts[path] * (reward + outcome.Flow);
                Totals[path] += receipt;
                Collected[path] += receipt;
                discounts[path] *= outcome.Discount;
            }

            increments.Finish();
            branchValues.Finish();
        }

        for (int path = 0; path < States.Count; path++)
        {
            double terminal = discounts[path] * model.CheckedTerminal(States[path]);
            Totals[path] += terminal;
            Collected[path] += terminal;
        }

        Overflow.Check(Totals.AsSpan(0, States.Count), rules.Count, "the total of a path's rewards");
    }

    /// <summary>Takes off Σ (1 if taken − probability) · (the fitted value in the branch's mode), which has mean zero.</summary>
    private void SubtractBranching(State after, int path, int branches)
    {
        double uniform = Shocks.Branch(path);
        for (int branch = 0; branch < branches; branch++)
        {
            int mode = model.Next(after, Shocks[path], branch, spare, out Outcome outcome).Mode;
            bool taken = uniform >= 0 && (uniform < outcome.Probability || branch == branches - 1);
            uniform -= outcome.Probability;
            branchValues.Add(after with { Mode = mode }, [], path, discounts[path] * (outcome.Probability - (taken ? 1 : 0)));
        }
    }
}
