using DeepLsmc.Contracts;
using DeepLsmc.Policies;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using ScottPlot;
using ScottPlot.TickGenerators;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>Plots along the first state, from near zero to twice its start. The other states stay where they start.</summary>
internal sealed class ControlCharts
{
    private const int Cells = 96;

    private readonly ControlPlan plan;
    private readonly ControlModel model;
    private readonly ControlPolicy policy;
    private readonly StateBlock states;
    private readonly int firstMode;
    private readonly double top;

    private ControlCharts(Problem problem, Policy given)
    {
        if (problem is not ControlProblem control || given is not ControlPolicy rules)
            throw new InvalidInputException("This plot needs a control problem and its policy.");
        policy = rules;
        plan = rules.PlanFor(control);
        model = plan.OwnModel().Scalar;
        states = new StateBlock(Cells, Layout.Width);
        states.Start(model);
        firstMode = states[0].Mode;
        double typical = Layout.Typical ?? states[0][0];
        top = typical > 0 ? 2 * typical : Layout.Truncation ?? 1;
        for (int cell = 0; cell < Cells; cell++)
            states[cell][0] = top * (cell + 0.5) / Cells;
    }

    private ControlLayout Layout => model.Layout;

    private string Across => Figures.Words(Layout.States[0], Layout.Units.GetValueOrDefault(Layout.States[0]));

    public static IEnumerable<Chart> All(Problem problem, Policy policy)
    {
        if (problem is VolumeProblem volumes)
            return VolumeCharts.All(volumes, (ControlPolicy)policy);
        ControlLayout layout = ((ControlProblem)problem).Build(default).Layout;
        bool finite = layout.Controls == 0, drawable = layout is { Truncation: not null, Actions.Count: > 0, LastDate: > 1, Foresight: not Foresight.Needless };
        return
        [
            .. Charts.When(drawable && (finite || layout.States.Count == 1), () => Map(problem, policy, finite && layout.Modes > 2 ? layout.LastDate / 2 : null)),
            .. Charts.When(drawable && finite, () => Continuation(problem, layout.LastDate / 2, [("", policy)])),
        ];
    }

    public static Chart Map(Problem problem, Policy policy, int? date) =>
        problem is VolumeProblem volumes && policy is ControlPolicy rules
            ? VolumeCharts.Map(volumes, rules, date)
            : new ControlCharts(problem, policy).Map(date);

    public static Chart Continuation(Problem problem, int date, IReadOnlyList<(string Label, Policy Policy)> policies)
    {
        var first = new ControlCharts(problem, policies[0].Policy);
        int mode = Enumerable.Range(first.firstMode, first.Layout.Modes - first.firstMode).FirstOrDefault(mode => first.model.Reaches(date, mode));
        var chart = new Chart(
            Invariant($"Fitted value after {first.Layout.Times[date]:G3} years"), first.Across, "Value of going on",
            $"Just after the action{(first.Layout.Modes > 1 ? $", with {first.Layout.ModeName.Replace('_', ' ')} {mode}" : "")}.");
        foreach ((int index, (string label, Policy policy)) in policies.Index())
            chart.Line(new ControlCharts(problem, policy).GoingOn(date, mode), Chart.Colours[index], label);
        return policies.Count > 1 ? chart.WithLegend() : chart;
    }

    private IEnumerable<(double, double)> GoingOn(int date, int mode)
    {
        var continuation = new Continuation(plan, policy.Form);
        var values = new double[Cells];
        MoveTo(date, mode);
        continuation.Begin(policy.Rules[date], values);
        continuation.Add(states, [.. Enumerable.Repeat(1.0, Cells)]);
        continuation.Finish();
        return [.. values.Select((value, cell) => (states[cell][0], value))];
    }

    private Chart Map(int? date)
    {
        string action = Layout.Actions.Count > 0 ? Layout.Actions[0] : throw new InvalidInputException("The problem names no action to map.");
        var heights = new double[Require.Count(date, 0, Layout.LastDate - 1, nameof(date)) is null ? Layout.LastDate : Layout.Modes, Cells];
        var decider = new Decider(plan, policy.Form, policy.Rules);
        var figures = new double[Layout.Actions.Count + Layout.Series.Count];
        int rows = heights.GetLength(0);
        for (int row = 0; row < rows; row++)
        {
            MoveTo(date ?? row, date is null ? firstMode : row);
            bool reached = states.Date == 0 ? states[0].Mode == firstMode : model.Reaches(states.Date - 1, states[0].Mode);
            if (reached)
                decider.Decide(states);
            for (int cell = 0; cell < Cells; cell++)
            {
                if (reached)
                    model.Report(states[cell], decider.Choices[cell], decider.Controls(cell), figures);
                heights[rows - 1 - row, cell] = reached ? figures[0] : double.NaN;
            }
        }

        var chart = new Chart(
            $"Policy: {action.Replace('_', ' ')}{(date is { } day ? Invariant($" after {Layout.Times[day]:G3} years") : "")}", Across, Figures.Words(date is null ? Layout.TimeName : Layout.ModeName),
            "The colour is the policy's action in each state. Where two actions are almost equally good, it can look patchy.");
        double step = date is null ? Layout.Times[^1] / rows : 1, bottom = (date is null ? Layout.Origin : 0) - (step / 2);
        chart.Heat(
            heights, new CoordinateRect(0, top, bottom, bottom + (rows * step)),
            Figures.Words(action, Layout.Units.GetValueOrDefault(action)));
        chart.Plot.Axes.Left.TickGenerator = new NumericAutomatic { IntegerTicksOnly = step >= 1 };
        return chart;
    }

    private void MoveTo(int date, int mode)
    {
        states.Date = date;
        for (int cell = 0; cell < Cells; cell++)
            states[cell] = states[cell] with { Mode = mode };
    }
}
