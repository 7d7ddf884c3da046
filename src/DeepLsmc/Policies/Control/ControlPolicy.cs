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
        ControlModel model = (problem as ControlProblem)?.Build(default) ?? throw new InvalidInputException("The policy is one of a control problem.");
        CheckFit(model.Layout);
        CheckState(date, state);
        var states = new StateBlock(1, form.Inputs) { Date = date };
        states[0] = new State(date, Require.Count(mode, 0, form.Modes - 1, nameof(mode)), (double[])[.. state, .. new double[model.Layout.Carried]]);
        var decider = new Decider(model, form, rules);
        decider.Decide(states);
        var figures = new double[model.Layout.Actions.Count + model.Layout.Series.Count];
        model.Report(states[0], decider.Choices[0], decider.Controls(0), figures);
        return new Decision(new OrderedDictionary<string, double>(model.Layout.Actions.Zip(figures, KeyValuePair.Create)), decider.Values[0]);
    }

    public void CheckFit(ControlLayout layout)
    {
        CheckDates(layout.Times);
        if (!form.Fits(layout))
        {
            throw new InvalidInputException(
                $"The policy reads [{string.Join(", ", form.States)}] in {form.Modes} mode(s), which does not fit the model's "
                + $"[{string.Join(", ", layout.States)}] in {layout.Modes}. Train a new policy.");
        }
    }

    internal override (string? Kind, Weights Weights) Export(int date) =>
        (rules[date].Nearest[0]?.Kind, rules[date].Export());
}
