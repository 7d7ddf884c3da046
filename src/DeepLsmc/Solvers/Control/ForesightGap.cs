using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>One path under a policy.</summary>
/// <param name="States">Shape [date][entry], before each action.</param>
/// <param name="Modes">By date.</param>
/// <param name="Shocks">Shape [date][shock].</param>
internal sealed record KnownPath(double[][] States, int[] Modes, double[][] Shocks);

/// <summary>
/// The duality gap by information relaxation (Brown, Smith and Sun): the mean of what the best actions on a known path
/// collect when they pay the martingale, less what the policy does. No policy gains from a martingale, so none beats the sum.
/// </summary>
internal static class ForesightGap
{
    public static Estimate Of(ControlPlan plan, ControlPolicy policy, long seed, int count, Run run)
    {
        using Run.Clock clock = run.Time("upper_bound");
        Action report = run.Begin("Upper bound", count);
        int dates = plan.Layout.LastDate;
        var rollout = new Rollout(plan.OwnModel(), policy.Form, policy.Rules);
        var gaps = new double[count];
        var draw = new Draw(seed, Purpose.Outer, 0);
        for (; draw.Block * Rows.Width < count; draw = draw with { Block = draw.Block + 1 })
        {
            KnownPath[] paths = [.. gaps.Skip(draw.Block * Rows.Width).Take(Rows.Width).Select(_ => new KnownPath(new double[dates][], new int[dates], new double[dates][]))];
            rollout.States.Start(rollout.Model);
            rollout.Run(draw, observe: () =>
            {
                foreach ((int lane, KnownPath path) in paths.Index())
                {
                    State state = rollout.States[lane];
                    (path.States[state.Date], path.Modes[state.Date], path.Shocks[state.Date]) =
                        (state.Values.ToArray(), state.Mode, rollout.Shocks[lane].ToArray());
                }
            });
            run.Workers.For(paths.Length, () => new GridForesight(plan, policy), (lane, foresight) =>
            {
                gaps[(draw.Block * Rows.Width) + lane] = Math.Max(0, foresight.Best(paths[lane]) - rollout.Totals[lane]);
                report();
            });
        }

        return new Replicates(gaps).Estimate;
    }
}
