using DeepLsmc.Estimators;
using DeepLsmc.Problems;

namespace DeepLsmc.Policies.Control;

internal sealed class ControlPolicy(IReadOnlyList<double> dates, ControlForm form, IReadOnlyList<ControlRule> rules, Provenance provenance)
    : Policy(dates, provenance)
{
    public ControlForm Form => form;

    /// <summary>One for each date but the last.</summary>
    public IReadOnlyList<ControlRule> Rules => rules;

    public override IReadOnlyList<string> StateNames => form.States;

    public override Decision Decide(Problem problem, int date, IReadOnlyList<double> state, int mode = 0)
    {
        ControlPlan plan = PlanFor(
            problem as ControlProblem ?? throw new InvalidInputException("The policy is one of a control problem."));
        ControlLayout layout = plan.Layout;
        CheckState(date, state);
        var states = new StateBlock(1, form.Inputs) { Date = date };
        double[] entries = [.. state, .. new double[layout.Carried]];
        states[0] = new State(date, Require.Count(mode, 0, form.Modes - 1, nameof(mode)), entries);
        var decider = new Decider(plan, form, rules);
        decider.Decide(states);
        var figures = new double[layout.Actions.Count + layout.Series.Count];
        plan.OwnModel().Scalar.Report(states[0], decider.Choices[0], decider.Controls(0), figures);
        var actions = new OrderedDictionary<string, double>(layout.Actions.Zip(figures, KeyValuePair.Create));
        return new Decision(actions, decider.Values[0]);
    }

    /// <summary>The problem, with the noise that this policy's martingales read.</summary>
    /// <exception cref="InvalidInputException">The policy does not fit the problem.</exception>
    public ControlPlan PlanFor(ControlProblem problem, ControlSettings settings = default)
    {
        var plan = new ControlPlan(problem, settings with { PrefersShocks = form.Shocks is not null, Revision = form.Revision });
        CheckFit(plan.Layout);
        return plan;
    }

    private void CheckFit(ControlLayout layout)
    {
        CheckDates(layout.Times);
        if (form.Fits(layout))
            return;
        throw new InvalidInputException(form.States.SequenceEqual(layout.States) && form.Modes == layout.Modes
            ? "The policy's martingales read other shocks than the model has. Train a new policy."
            : $"The policy reads [{string.Join(", ", form.States)}] in {form.Modes} mode(s), which does not fit the model's "
                + $"[{string.Join(", ", layout.States)}] in {layout.Modes}. Train a new policy.");
    }

    internal override (string? Kind, Weights Weights) Export(int date) =>
        (rules[date].Nearest[0]?.Kind, rules[date].Export());
}
