using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>Trains one network through the dates, and hands out a copy of it at each.</summary>
internal sealed class NetworkFitter : IFitter
{
    private const double TrainingShare = 0.8;

    // After a warm start, an epoch must take this share off the validation loss to earn another.
    private const double Improvement = 0.05;

    // A small sample is repeated, so that an epoch is worth checking.
    private const int FewestStepsPerEpoch = 16;

    private readonly NetworkEstimator settings;
    private readonly Workers workers;
    private readonly Architecture architecture;
    private readonly TorchNetwork network;
    private readonly Shards shards;
    private readonly int shardsPerBatch;
    private int nextShard;
    private bool warm;

    public NetworkFitter(NetworkEstimator settings, FitContext context)
    {
        (this.settings, workers) = (settings, context.Workers);
        architecture = new Architecture([context.Inputs, .. settings.HiddenLayers, 1], (float)settings.NegativeSlope);
        network = new TorchNetwork(architecture, context.Seed);
        int blocksPerBatch = Rows.BlocksFor(settings.BatchSize);
        int blocksPerShard = blocksPerBatch % 8 == 0 ? 4 : blocksPerBatch % 4 == 0 ? 2 : 1;
        (shards, shardsPerBatch) = (new Shards(context.Inputs + 1, blocksPerShard), blocksPerBatch / blocksPerShard);
    }

    public FittedFunction Fit(Sample sample)
    {
        Scaling scaling = Scaling.Standardise(sample, workers);
        (float mean, float deviation) = Scaling.Moments(sample.Responses);
        deviation = Math.Max(deviation, 1e-12f);
        void WriteScaled(int block, Rows rows)
        {
            scaling.Apply(sample, block, rows);
            TensorPrimitives.Subtract(sample.Block(sample.Inputs, block), mean, rows[sample.Inputs]);
            TensorPrimitives.Divide(rows[sample.Inputs], deviation, rows[sample.Inputs]);
        }

        int training = (int)Math.Ceiling(TrainingShare * sample.Count);
        shards.Fill(training, WriteScaled, workers);
        float[] parameters = Train(candidate => Loss(candidate, WriteScaled, training < sample.Count ? training : 0, sample.Count));
        RefitLastLayer(parameters, WriteScaled, sample.Count);

        Span<float> lastLayer = parameters.AsSpan(architecture.WeightsAt(architecture.Layers - 1));
        TensorPrimitives.Multiply(lastLayer, deviation, lastLayer);
        lastLayer[^1] += mean;
        return new NetworkFunction(scaling, architecture, parameters);
    }

    public void Dispose()
    {
        shards.Dispose();
        network.Dispose();
    }

    /// <summary>Runs epochs until the validation loss stalls, and returns to the best parameters.</summary>
    private float[] Train(Func<float[], double> validate)
    {
        (int epochs, int patience) = warm ? (settings.Epochs, 1) : (settings.FirstEpochs, 10);
        float[] best = network.Read();
        double bestLoss = validate(best);
        for (int epoch = 0, stalled = 0; epoch < epochs && stalled < patience; epoch++)
        {
            RunEpoch(warm ? settings.LearningRate : settings.LearningRate * (3 - (2.0 * epoch / epochs)));
            float[] candidate = network.Read();
            double loss = validate(candidate);
            if (!double.IsFinite(loss))
                throw new NumericalException("the network diverged. Lower estimator.learning_rate.");
            stalled = loss < (warm ? 1 - Improvement : 1) * bestLoss ? 0 : stalled + 1;
            if (loss < bestLoss)
                (best, bestLoss) = (candidate, loss);
        }

        warm = true;
        network.Write(best);
        return best;
    }

    // The observations are independent draws, so consecutive shards need no shuffling.
    private void RunEpoch(double learningRate)
    {
        int available = shards.Tensors.Count, perBatch = Math.Min(shardsPerBatch, available);
        for (int step = 0; step < Math.Max(FewestStepsPerEpoch, (available + perBatch - 1) / perBatch); step++)
        {
            network.Step([.. Enumerable.Range(nextShard, perBatch).Select(i => shards.Tensors[i % available])], learningRate, workers);
            nextShard = (nextShard + perBatch) % available;
        }
    }

    /// <summary>The sum of squared errors over the observations <c>from ≤ i &lt; to</c>.</summary>
    private double Loss(float[] parameters, BlockWriter write, int from, int to)
    {
        int inputs = architecture.Widths[0], firstBlock = from / Rows.Width;
        var losses = new double[Rows.BlocksFor(to) - firstBlock];
        workers.For(losses.Length, i =>
        {
            using var rows = new Scratch(inputs + 2);
            int start = (firstBlock + i) * Rows.Width;
            write(firstBlock + i, rows.Rows);
            architecture.Forward(parameters, rows.Rows.Slice(0, inputs), rows.Rows.Slice(inputs + 1, 1));
            Range used = Math.Max(from - start, 0)..Math.Min(to - start, Rows.Width);
            losses[i] = Math.Pow(TensorPrimitives.Distance<float>(rows[inputs][used], rows[inputs + 1][used]), 2);
        });
        return losses.Sum() / (to - from);
    }

    /// <summary>The output layer is linear, so least squares finds its optimum, free of the optimiser's last jitter.</summary>
    private void RefitLastLayer(float[] parameters, BlockWriter write, int count)
    {
        int inputs = architecture.Widths[0], width = architecture.Widths[^2];
        if (count < 16 * width)
            return;
        double[] solution = new LeastSquares(count, width + 1, (block, terms) =>
        {
            using var rows = new Scratch(inputs + 1);
            write(block, rows.Rows);
            architecture.Hidden(parameters, rows.Rows.Slice(0, inputs), terms.Slice(0, width));
            terms[width].Fill(1);
            rows[inputs].CopyTo(terms[width + 1]);
        }, workers).Solve();
        TensorPrimitives.ConvertChecked<double, float>(solution, parameters.AsSpan(architecture.WeightsAt(architecture.Layers - 1)));
    }
}
