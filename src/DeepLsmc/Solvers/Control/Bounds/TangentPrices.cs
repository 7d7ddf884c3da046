using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The slopes of a step's surprise in the policy's post-action states, on a block of known paths. The surprise is G less its mean
/// by quadrature, where G is what the step is worth if the next action is the one that zero shocks would call for. That action
/// is known before the step, so the slopes have mean zero. One per thread.
/// </summary>
internal sealed class TangentPrices(ControlPlan plan, ControlPolicy policy)
{
    private const int FirstNodes = 5;

    private readonly IBlockModel model = plan.OwnModel();
    private readonly Decider decider = new(plan, policy.Form, policy.Rules);
    private readonly Continuation continuation = new(plan, policy.Form);
    private readonly StateBlock posts = plan.AllocateStates();
    private readonly StateBlock next = plan.AllocateStates();
    private readonly StateBlock after = plan.AllocateStates();
    private readonly StepNoise noise = plan.AllocateNoise();
    private readonly Outcomes outcomes = new(plan.BatchPaths);
    private readonly double[] worths = new double[plan.BatchPaths];
    private readonly double[] ones = [.. Enumerable.Repeat(1.0, plan.BatchPaths)];
    private readonly (double[] Node, double Weight)[] nodes =
        NormalQuadrature.Rule(plan.Layout.Shocks, plan.Layout.Leading, FirstNodes);

    /// <summary>Writes one date's part of each path's <see cref="KnownPath.Prices"/>.</summary>
    public void Write(KnownPath[] paths, int date)
    {
        int shocks = plan.Layout.Shocks;
        posts.Date = date;
        posts.Count = paths.Length;
        foreach ((int lane, KnownPath path) in paths.Index())
        {
            posts[lane] = path.After(date);
            noise[shocks][lane] = (float)path.Noise[date][shocks];
        }

        // The branch is the path's own throughout: the normals are independent of it.
        noise.Fill(new double[shocks]);
        model.Advance(posts, noise, IBlockModel.AtRandom, next, outcomes);
        decider.Decide(next);
        var slopes = new double[posts.Width * paths.Length];
        foreach ((double[] node, double weight) in nodes)
        {
            noise.Fill(node);
            AddSlopes(-weight, slopes);
        }

        noise.Fill(new double[shocks]);
        foreach ((int lane, KnownPath path) in paths.Index())
        {
            for (int shock = 0; shock < plan.Layout.Leading; shock++)
                noise[shock][lane] = (float)path.Noise[date][shock];
        }

        AddSlopes(1, slopes);
        foreach ((int lane, KnownPath path) in paths.Index())
            path.Prices[date] = [.. Enumerable.Range(0, posts.Width).Select(entry => slopes[(entry * paths.Length) + lane])];
    }

    private void AddSlopes(double weight, double[] slopes) => Slopes.Add(posts, (shifted, factors, slot) =>
    {
        WriteWorths(shifted);
        for (int lane = 0; lane < shifted.Count; lane++)
            slopes[slot + lane] += weight * factors[lane] * worths[lane];
    });

    private void WriteWorths(StateBlock from)
    {
        model.Advance(from, noise, IBlockModel.AtRandom, next, outcomes);
        if (next.Date == plan.Layout.LastDate)
        {
            model.Terminal(next, worths);
        }
        else
        {
            decider.Act(next, after, worths);
            continuation.Begin(policy.Rules[next.Date], worths);
            continuation.Add(after, ones);
            continuation.Finish();
        }

        TensorPrimitives.MultiplyAdd<double>(worths, outcomes.Discounts, outcomes.Flows, worths);
    }
}
