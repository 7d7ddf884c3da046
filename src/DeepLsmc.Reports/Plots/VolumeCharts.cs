using DeepLsmc.Contracts;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;
using ScottPlot;
using static System.FormattableString;

namespace DeepLsmc.Reports;

/// <summary>The policy of a swing or a store, by the price.</summary>
internal static class VolumeCharts
{
    private const int Cells = 96;

    // The prices reach so many standard deviations of their logarithm to each side of the forward curve.
    private const double Reach = 2.5;

    public static IEnumerable<Chart> All(VolumeProblem problem, ControlPolicy policy) =>
        Charts.When(policy.Rules.Count > 1, () => Map(problem, policy, null));

    /// <param name="problem">The contract.</param>
    /// <param name="policy">One that fits it.</param>
    /// <param name="given">The date; null takes the middle one.</param>
    public static Chart Map(VolumeProblem problem, ControlPolicy policy, int? given)
    {
        int date = Require.Count(given, 1, policy.Rules.Count - 1, "date") ?? (policy.Rules.Count / 2);
        ControlPlan plan = policy.PlanFor(problem);
        double time = problem.Times[date];
        double forward = problem.Market.ForwardAt(time);
        double width = Reach * Math.Sqrt(Math.Max(problem.Market.VarianceAfter(time), 1e-4));
        double cheapest = forward * Math.Exp(-width);
        double dearest = forward * Math.Exp(width);
        double[] levels = problem.Lattice.Levels;
        (int low, int high) = problem.Lattice.Open(Math.Max(date - 1, 0));
        var states = new StateBlock(Cells, 1) { Date = date };
        for (int cell = 0; cell < Cells; cell++)
            states.Values[cell] = Math.Log(double.Lerp(cheapest, dearest, (cell + 0.5) / Cells) / forward);

        var decider = new Decider(plan, policy.Form, policy.Rules);
        var volumes = new double[Cells, Cells];
        for (int row = 0; row < Cells; row++)
        {
            double level = double.Lerp(levels[high], levels[low], (row + 0.5) / Cells);
            int mode = Enumerable.Range(low, high - low + 1).MinBy(mode => Math.Abs(levels[mode] - level));
            states.Modes.Fill(mode);
            decider.Decide(states);
            for (int cell = 0; cell < Cells; cell++)
                volumes[row, cell] = levels[problem.Lattice.From(date, mode).Low + decider.Choices[cell]] - levels[mode];
        }

        var chart = new Chart(
            Invariant($"Policy: volume after {time:G3} years"), "Price", $"{Figures.Words(problem.Terms.Name)} before the date",
            "The colour is what the holder buys on that date. A negative volume is sold.");
        double margin = high > low ? 0 : problem.Terms.Highest / Cells;
        return chart.Heat(
            volumes, new CoordinateRect(cheapest, dearest, levels[low] - margin, levels[high] + margin), "Volume (units)");
    }
}
