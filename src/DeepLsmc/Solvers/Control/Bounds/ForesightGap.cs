using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>Finds the best penalised actions on known paths.</summary>
internal interface IForesight
{
    /// <summary>By how much they beat the policy, when both pay the penalty.</summary>
    double Gain(KnownPath known);
}

/// <summary>
/// The duality gap by information relaxation (Brown, Smith and Sun): the mean of what the best actions on a known path
/// collect when they pay the martingale, less what the policy does. No policy gains from a martingale, so none beats the sum.
/// </summary>
internal static class ForesightGap
{
    // Relative to the value.
    private const double TightEnough = 1e-5;

    /// <summary>
    /// Whether the penalty comes from inner paths, since no polynomials of a few normals can follow the market.
    /// </summary>
    public static bool IsNested(ControlPlan plan) => plan is { Layout.Foresight: Foresight.Grid, Drive.IsLognormal: false };

    /// <summary>
    /// A tangent penalty can do harm where the fits are poor, so gradient ascent tries plain foresight too, and keeps the
    /// tighter.
    /// </summary>
    public static Estimate Of(ControlPlan plan, ControlPolicy policy, double value, long seed, int count, Run run)
    {
        Estimate Gap(Func<IForesight> create, bool priced = false) => Of(plan, policy, create, priced, seed, count, run);
        if (plan.Layout.Foresight == Foresight.Modes)
            return OverModes(plan, policy, seed, count, run);
        if (IsNested(plan) || plan.Layout.Foresight == Foresight.Lattice)
        {
            Surface?[][] nextValues = run.Time("upper_bound", () => NextValues.Fit(plan, policy, seed, run));
            return Gap(() => IsNested(plan)
                ? new GridForesight(plan, policy, new NestedPenalty(plan, policy, nextValues))
                : new LatticeForesight(plan, policy, nextValues, value));
        }

        if (plan.Layout.Foresight == Foresight.Grid)
            return Gap(() => new GridForesight(plan, policy, new Penalty(plan, policy)));
        Estimate plain = Gap(() => new GradientForesight(plan));
        if (plain.Value <= TightEnough * Math.Abs(value) || plan.Layout is { Leading: 0 } or { HidesState: true })
            return plain;
        Estimate penalised = Gap(() => new GradientForesight(plan), priced: true);
        return penalised.Value < plain.Value ? penalised : plain;
    }

    private static Estimate OverModes(ControlPlan plan, ControlPolicy policy, long seed, int count, Run run)
    {
        using Run.Clock clock = run.Time("upper_bound");
        Action report = run.Begin("Upper bound", Rows.BlocksFor(count));
        var gaps = new double[count];
        run.Workers.For(Rows.BlocksFor(count), () => new ModeForesight(plan, policy), (block, foresight) =>
        {
            int first = block * Rows.Width;
            foresight.WriteGains(new Draw(seed, Purpose.Outer, block), gaps.AsSpan(first, Math.Min(Rows.Width, count - first)));
            report();
        });
        return new Replicates([.. gaps.Select(gap => Math.Max(0, gap))]).Estimate;
    }

    private static Estimate Of(
        ControlPlan plan, ControlPolicy policy, Func<IForesight> create, bool priced, long seed, int count, Run run)
    {
        using Run.Clock clock = run.Time("upper_bound");
        Action report = run.Begin("Upper bound", count);
        var rollout = new Rollout(plan, policy.Form, policy.Rules, () => plan.CreateNoise());
        var gaps = new double[count];
        for (int first = 0; first < count; first += Rows.Width)
        {
            var draw = new Draw(seed, Purpose.Outer, first / Rows.Width);
            KnownPath[] paths = [.. Enumerable.Range(0, Math.Min(Rows.Width, count - first))
                .Select(lane => new KnownPath(plan.Layout.LastDate, draw, lane))];
            rollout.RunFromStart(draw, blocks: 1, () => Array.ForEach(paths, path => path.Record(rollout)));
            if (priced)
            {
                run.Workers.For(
                    plan.Layout.LastDate, () => new TangentPrices(plan, policy), (date, prices) => prices.Write(paths, date));
            }

            run.Workers.For(paths.Length, create, (lane, foresight) =>
            {
                paths[lane].Collected = rollout.Collected[lane];
                gaps[first + lane] = Math.Max(0, foresight.Gain(paths[lane]));
                report();
            });
        }

        return new Replicates(gaps).Estimate;
    }
}
