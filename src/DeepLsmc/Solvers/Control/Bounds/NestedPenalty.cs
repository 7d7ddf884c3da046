using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Policies.Control;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The penalty G − mean of G, where G is what a step is worth by a fit of the next date's value, and the mean is over a block of
/// inner paths that leave the known one on the date. Unlike a sum of a few shocks, it follows all that a market does between
/// dates. The fitted martingale takes noise off the mean. One per thread.
/// </summary>
internal sealed class NestedPenalty(ControlPlan plan, ControlPolicy policy, Surface?[][] nextValues) : Penalty(plan, policy)
{
    private readonly ControlLayout layout = plan.Layout;
    private readonly NoiseSource source = plan.CreateNoise();
    private readonly StepWorth step = new(plan);
    private readonly StepNoise inner = plan.AllocateNoise();
    private readonly StepNoise innerMean = plan.AllocateNoise();
    private readonly StateBlock copies = new(Rows.Width, plan.Layout.Width);
    private readonly double[] worth = new double[plan.BatchPaths];

    public override void MoveTo(KnownPath path, int date)
    {
        base.MoveTo(path, date);
        int block = unchecked((((path.Draw.Block * Rows.Width) + path.Lane) * layout.LastDate) + date);
        var trunk = new Trunk(path.Draw, path.Lane, layout.Times[date]);
        source.Start(new Draw(path.Draw.Seed, Purpose.Inner, block) { Trunk = trunk });
        for (int before = 0; before < date; before++)
            source.On(before);
        Rows rows = source.On(date);
        inner.Write(rows, 0);
        for (int row = 0; row < rows.Count; row++)
            innerMean[row].Fill(TensorPrimitives.Average<float>(rows[row]));
    }

    public override void Add(StateBlock posts, double[] weights, double[] totals)
    {
        Span<double> actual = Worth(posts, Noise);
        for (int path = 0; path < actual.Length; path++)
            totals[path] += weights[path] * actual[path];
        copies.Date = posts.Date;
        for (int path = 0; path < posts.Count; path++)
        {
            if (weights[path] == 0)
                continue;
            copies.Fill(posts[path]);
            totals[path] -= weights[path] * TensorPrimitives.Average<double>(Worth(copies, inner));
        }

        // The martingale is linear in a market's shocks, though not in its normals.
        if (layout.MarketShocks is not null)
            AddFitted(posts, weights, totals, innerMean);
    }

    /// <summary>By path, the step's flow plus the discounted value that it reaches.</summary>
    private Span<double> Worth(StateBlock posts, StepNoise noise)
    {
        Array.Clear(worth);
        step.Add(nextValues[posts.Date], posts, noise, IBlockModel.AtRandom, 1, worth);
        return worth.AsSpan(0, posts.Count);
    }
}
