using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// Takes the noise out of one random step's values. With G the step's worth by a fit of the next date's value, the target is
/// value − G + the mean of G by quadrature. Its mean is right whatever the fit, and only the fit's error is left as noise.
/// One per thread.
/// </summary>
internal sealed class StepAverager(ControlTraining training, TrainingStates states, StateBlock all, Observations seen)
{
    private readonly StepWorth worth = new(training.Plan);
    private readonly NoiseBatch batch = new(training.Plan, () => states.CreateNoise(ControlTraining.SampleStream));
    private readonly StateBlock posts = training.Plan.AllocateStates();
    private readonly double[] totals = new double[training.Plan.BatchPaths];

    /// <summary>
    /// Writes the means of the batch that starts at a path, and leaves in its values what the martingale must learn.
    /// </summary>
    public void Average(int first, Surface?[] nextValues)
    {
        posts.CopyFrom(all, first, Math.Min(training.Plan.BatchPaths, all.Count - first));
        batch.Start(training.FirstDraw with { Block = first / Rows.Width }, posts.Count);
        batch.MoveTo(posts.Date);
        Span<double> own = totals.AsSpan(0, posts.Count);
        Span<double> values = seen.Values.AsSpan(first, posts.Count);
        Span<double> means = seen.Means.AsSpan(first, posts.Count);

        own.Clear();
        worth.AddMean(nextValues, posts, training.Nodes, totals);
        own.CopyTo(means);

        values.CopyTo(own);
        worth.Add(nextValues, posts, batch.Noise, IBlockModel.AtRandom, -1, totals);
        TensorPrimitives.Negate(means, values);
        TensorPrimitives.Add(means, own, means);

        // The martingale learns what the normals add to the mean. The branches have a term of their own.
        values.CopyTo(own);
        worth.AddBranches(nextValues, posts, batch.Noise, 1, totals);
        own.CopyTo(values);
    }
}
