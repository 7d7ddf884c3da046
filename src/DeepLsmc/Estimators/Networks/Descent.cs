using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>How long and how fast a network trains on one sample.</summary>
/// <param name="Epochs">The most.</param>
/// <param name="Steps">In each.</param>
/// <param name="FirstRate">Adam's step size in the first epoch.</param>
/// <param name="LastRate">What that falls to, evenly.</param>
internal readonly record struct Schedule(int Epochs, int Steps, double FirstRate, double LastRate)
{
    /// <summary>Training ends after so many epochs in a row that gain too little.</summary>
    public required int Patience { get; init; }

    /// <summary>The share of the validation loss that an epoch must take off to count as a gain.</summary>
    public double Gain { get; init; }

    /// <summary>The last weights are kept unless their validation loss is higher than the best by this share.</summary>
    public double Leniency { get; init; }
}

/// <summary>Adam's descent on one network, from sample to sample, with early stopping.</summary>
internal sealed class Descent : IDisposable
{
    /// <summary>The rest of a sample validates.</summary>
    public const double TrainingShare = 0.8;

    private readonly Workers workers;
    private readonly TorchNetwork network;
    private readonly Shards shards;
    private readonly int shardsPerBatch;
    private int nextShard;

    public Descent(Architecture architecture, Objective objective, int batchSize, FitContext context)
    {
        workers = context.Workers;
        var device = TorchLoader.Of(context.Device);
        network = new TorchNetwork(architecture, objective, context.Seed, device);
        int blocksPerBatch = Rows.BlocksFor(batchSize);
        int blocksPerShard = blocksPerBatch % 8 == 0 ? 4 : blocksPerBatch % 4 == 0 ? 2 : 1;
        shards = new Shards(Sample.Columns(context.Inputs, context.Moves), blocksPerShard, device);
        shardsPerBatch = blocksPerBatch / blocksPerShard;
    }

    /// <summary>The steps of one pass through the observations last loaded.</summary>
    public int StepsPerPass => (shards.Tensors.Count + shardsPerBatch - 1) / shardsPerBatch;

    public void Load(int count, BlockWriter write) => shards.Fill(count, write, workers);

    /// <summary>Runs epochs until the validation loss stalls, and returns the parameters to go on from.</summary>
    public (float[] Parameters, double Loss) Run(Schedule schedule, Func<float[], double> validate)
    {
        float[] best = network.Read();
        double bestLoss = validate(best);
        float[] last = best;
        double lastLoss = bestLoss;
        for (int epoch = 0, stalled = 0; epoch < schedule.Epochs && stalled < schedule.Patience; epoch++)
        {
            Take(schedule.Steps, double.Lerp(schedule.FirstRate, schedule.LastRate, (double)epoch / schedule.Epochs));
            last = network.Read();
            lastLoss = validate(last);
            if (!double.IsFinite(lastLoss))
                throw new NumericalException("the network diverged. Lower estimator.learning_rate.");
            stalled = lastLoss < (1 - schedule.Gain) * bestLoss ? 0 : stalled + 1;
            if (lastLoss < bestLoss)
            {
                best = last;
                bestLoss = lastLoss;
            }
        }

        if (lastLoss < (1 + schedule.Leniency) * bestLoss)
            return (last, lastLoss);
        network.Write(best);
        return (best, bestLoss);
    }

    public Weights Export() => network.Export().AddDouble("next_shard", nextShard);

    public void Restore(Weights state)
    {
        network.Restore(state);
        nextShard = (int)state.GetDouble("next_shard");
    }

    public void Dispose()
    {
        shards.Dispose();
        network.Dispose();
    }

    // The observations are independent draws, so consecutive shards need no shuffling.
    private void Take(int steps, double learningRate)
    {
        int available = shards.Tensors.Count;
        int perBatch = Math.Min(shardsPerBatch, available);
        for (int step = 0; step < steps; step++)
        {
            IEnumerable<int> batch = Enumerable.Range(nextShard, perBatch);
            network.Step([.. batch.Select(shard => shards.Tensors[shard % available])], learningRate, workers);
            nextShard = (nextShard + perBatch) % available;
        }
    }
}
