using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Finds the best penalised actions on known paths.</summary>
internal interface IForesight
{
    /// <summary>By how much they beat the policy, which <paramref name="collected"/> so much after the penalty.</summary>
    double Gain(KnownPath known, double collected);
}

/// <summary>One path under a policy, by date.</summary>
internal sealed class KnownPath(int dates)
{
    private readonly (int Mode, double[] Values)[] states = new (int, double[])[dates];

    public double[][] Controls { get; } = new double[dates][];

    public double[][] Shocks { get; } = new double[dates][];

    /// <summary>The uniforms that pick the branches.</summary>
    public double[] Branches { get; } = new double[dates];

    /// <summary>Before the action.</summary>
    public State this[int date] => new(date, states[date].Mode, states[date].Values);

    public void Record(Rollout rollout, int lane)
    {
        State state = rollout.States[lane];
        (states[state.Date], Controls[state.Date]) = ((state.Mode, state.Values.ToArray()), rollout.Decider.Controls(lane).ToArray());
        (Shocks[state.Date], Branches[state.Date]) = (rollout.Shocks[lane].ToArray(), rollout.Shocks.Branch(lane));
    }
}

/// <summary>
/// The duality gap by information relaxation (Brown, Smith and Sun): the mean of what the best actions on a known path
/// collect when they pay the martingale, less what the policy does. No policy gains from a martingale, so none beats the sum.
/// </summary>
internal static class ForesightGap
{
    // Relative to the value.
    private const double TightEnough = 1e-3;

    /// <summary>A tangent penalty can do harm where its fit is noisy, so gradient ascent tries plain foresight first, and keeps the tighter.</summary>
    public static Estimate Of(ControlPlan plan, ControlPolicy policy, double value, long seed, int count, Run run)
    {
        Estimate Gap(Func<IForesight> create) => Of(plan, policy, create, seed, count, run);
        if (plan.Layout.Foresight == Foresight.Grid)
            return Gap(() => new GridForesight(plan, policy));
        Estimate plain = Gap(() => new GradientForesight(plan, policy, penalised: false));
        return plain.Value > TightEnough * Math.Abs(value) && plan.Layout.Leading > 0
            && Gap(() => new GradientForesight(plan, policy, penalised: true)) is var penalised && penalised.Value < plain.Value ? penalised : plain;
    }

    private static Estimate Of(ControlPlan plan, ControlPolicy policy, Func<IForesight> create, long seed, int count, Run run)
    {
        using Run.Clock clock = run.Time("upper_bound");
        Action report = run.Begin("Upper bound", count);
        var rollout = new Rollout(plan.OwnModel(), policy.Form, policy.Rules);
        var gaps = new double[count];
        for (int block = 0; block * Rows.Width < count; block++)
        {
            KnownPath[] paths = [.. gaps.Skip(block * Rows.Width).Take(Rows.Width).Select(_ => new KnownPath(plan.Layout.LastDate))];
            rollout.RunFromStart(new Draw(seed, Purpose.Outer, block), () =>
            {
                foreach ((int lane, KnownPath path) in paths.Index())
                    path.Record(rollout, lane);
            });
            run.Workers.For(paths.Length, create, (lane, foresight) =>
            {
                gaps[(block * Rows.Width) + lane] = Math.Max(0, foresight.Gain(paths[lane], rollout.Totals[lane]));
                report();
            });
        }

        return new Replicates(gaps).Estimate;
    }
}
