using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>Trains one network through the dates, and hands out a copy of it at each.</summary>
internal sealed class NetworkFitter : IFitter, IWarmFitter
{
    private const double TrainingShare = 0.8;

    // After a warm start, an epoch must take this share off the validation loss to earn another.
    private const double Improvement = 0.05;

    // A small sample is repeated, so that an epoch is worth checking.
    private const int FewestStepsPerEpoch = 16;

    // Where dates differ little, the hidden layers need only follow them, in few and longer steps;
    // the last layer is refitted on the whole sample anyway.
    private const int BriefSteps = 8, BriefBoost = 2;

    // The training loss is only reported, so a part of the sample does.
    private const int LossRows = 8192;

    private readonly NeuralEstimator settings;
    private readonly Workers workers;
    private readonly Architecture architecture;
    private readonly TorchNetwork network;
    private readonly Shards shards;
    private readonly int shardsPerBatch;
    private readonly int moves;
    private readonly bool gradual, signDecides;
    private Scaling? scaling;
    private int nextShard;

    public NetworkFitter(NeuralEstimator settings, FitContext context)
    {
        (this.settings, workers, moves, gradual, signDecides) = (settings, context.Workers, context.Moves, context.Gradual, context.SignDecides);
        architecture = new Architecture([context.Inputs, .. settings.HiddenLayers, 1], settings.Slope);
        var device = TorchLoader.Of(context.Device);
        network = new TorchNetwork(architecture, moves, context.Seed, device);
        int blocksPerBatch = Rows.BlocksFor(settings.BatchSize);
        int blocksPerShard = blocksPerBatch % 8 == 0 ? 4 : blocksPerBatch % 4 == 0 ? 2 : 1;
        (shards, shardsPerBatch) = (new Shards(Sample.Columns(context.Inputs, moves), blocksPerShard, device), blocksPerBatch / blocksPerShard);
    }

    public FittedFunction Fit(Sample sample)
    {
        bool warm = scaling is not null;
        var scaled = new ScaledSample(sample, architecture, moves, scaling, workers);
        scaling = scaled.Scaling;
        int training = (int)Math.Ceiling(TrainingShare * sample.Count);
        shards.Fill(training, scaled.Write, workers);
        (float[] parameters, double validation) = Train(warm, candidate => Loss(candidate, scaled, training < sample.Count ? training : 0, sample.Count));
        float[] losses = [(float)Loss(parameters, scaled, 0, Math.Min(training, LossRows)), (float)validation];

        // The output layer is linear, so least squares finds its optimum, free of the optimiser's last jitter.
        Span<float> lastLayer = parameters.AsSpan(architecture.WeightsAt(architecture.Layers - 1));
        if (sample.Count >= 16 * lastLayer.Length)
        {
            double[] correction = new LeastSquares(sample.Count, lastLayer.Length, (block, terms) =>
            {
                scaled.WriteTerms(parameters, block, terms);
                if (signDecides)
                    scaled.WeighNearZero(block, terms);
            }, workers).Solve();
            TensorPrimitives.Add(lastLayer, [.. correction.Select(x => (float)x)], lastLayer);
        }

        TensorPrimitives.Multiply(lastLayer, scaled.Deviation, lastLayer);
        lastLayer[^1] += scaled.Mean;
        return new NetworkFunction(scaling, architecture, parameters, losses);
    }

    public Weights ExportState() => network.Export().AddDouble("next_shard", nextShard).Include("last.", scaling?.Export());

    public void RestoreState(Weights state)
    {
        network.Restore(state);
        (nextShard, scaling) = ((int)state.GetDouble("next_shard"), state.Part("last.", last => Scaling.Restore(last, architecture.Widths[0])));
    }

    public void Dispose()
    {
        shards.Dispose();
        network.Dispose();
    }

    /// <summary>Runs epochs until the validation loss stalls, and returns to the best parameters.</summary>
    private (float[] Parameters, double Loss) Train(bool warm, Func<float[], double> validate)
    {
        (int epochs, int patience) = warm ? (settings.Epochs, 1) : (settings.FirstEpochs, 10);
        float[] best = network.Read();
        double bestLoss = validate(best);
        for (int epoch = 0, stalled = 0; epoch < epochs && stalled < patience; epoch++)
        {
            RunEpoch(warm && gradual, settings.LearningRate * (!warm ? 3 - (2.0 * epoch / epochs) : gradual ? BriefBoost : 1));
            float[] candidate = network.Read();
            double loss = validate(candidate);
            if (!double.IsFinite(loss))
                throw new NumericalException("the network diverged. Lower estimator.learning_rate.");
            stalled = loss < (warm ? 1 - Improvement : 1) * bestLoss ? 0 : stalled + 1;
            if (loss < bestLoss)
                (best, bestLoss) = (candidate, loss);
        }

        network.Write(best);
        return (best, bestLoss);
    }

    // The observations are independent draws, so consecutive shards need no shuffling.
    private void RunEpoch(bool brief, double learningRate)
    {
        int available = shards.Tensors.Count, perBatch = Math.Min(shardsPerBatch, available);
        for (int step = 0; step < (brief ? BriefSteps : Math.Max(FewestStepsPerEpoch, (available + perBatch - 1) / perBatch)); step++)
        {
            network.Step([.. Enumerable.Range(nextShard, perBatch).Select(i => shards.Tensors[i % available])], learningRate, workers);
            nextShard = (nextShard + perBatch) % available;
        }
    }

    /// <summary>The mean squared error over the observations <c>from ≤ i &lt; to</c>.</summary>
    private double Loss(float[] parameters, ScaledSample scaled, int from, int to)
    {
        int residual = architecture.Widths[^2] + 1, firstBlock = from / Rows.Width;
        var losses = new double[Rows.BlocksFor(to) - firstBlock];
        workers.For(losses.Length, i =>
        {
            using var terms = new Scratch(residual + 1);
            int start = (firstBlock + i) * Rows.Width;
            scaled.WriteTerms(parameters, firstBlock + i, terms.Rows);
            losses[i] = TensorPrimitives.SumOfSquares<float>(terms[residual][Math.Max(from - start, 0)..Math.Min(to - start, Rows.Width)]);
        });
        return losses.Sum() / (to - from);
    }
}
