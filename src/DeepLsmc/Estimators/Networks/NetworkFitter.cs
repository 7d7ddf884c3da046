using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>Trains one network through the dates by least squares, and hands out a copy of it at each.</summary>
internal sealed class NetworkFitter : IFitter, IWarmFitter
{
    // After a warm start, an epoch must take this share off the validation loss to count as a gain.
    private const double Improvement = 0.05;

    // A small sample is repeated, so that an epoch is worth checking.
    private const int FewestStepsPerEpoch = 16;

    // Where dates differ little, the hidden layers need only follow them, in few and longer steps;
    // the last layer is refitted on the whole sample anyway.
    private const int BriefSteps = 8;
    private const int BriefBoost = 2;

    // The training loss is only reported, so a part of the sample does.
    private const int LossRows = 8192;

    private readonly NeuralEstimator settings;
    private readonly FitContext context;
    private readonly Architecture architecture;
    private readonly Descent descent;
    private Scaling? scaling;

    public NetworkFitter(NeuralEstimator settings, FitContext context)
    {
        this.settings = settings;
        this.context = context;
        architecture = new Architecture([context.Inputs, .. settings.HiddenLayers, 1], settings.Slope);
        descent = new Descent(architecture, new Objective { Moves = context.Moves }, settings.BatchSize, context);
    }

    public FittedFunction Fit(Sample sample)
    {
        bool warm = scaling is not null;
        var scaled = new ScaledSample(sample, architecture, context.Moves, scaling, context.Workers);
        scaling = scaled.Scaling;
        int training = (int)Math.Ceiling(Descent.TrainingShare * sample.Count);
        descent.Load(training, scaled.Write);
        (float[] parameters, double validation) = descent.Run(
            ScheduleOf(warm), trial => Loss(trial, scaled, training < sample.Count ? training : 0, sample.Count));
        float[] losses = [(float)Loss(parameters, scaled, 0, Math.Min(training, LossRows)), (float)validation];

        // The output layer is linear, so least squares finds its optimum, free of the optimiser's last jitter.
        Span<float> lastLayer = parameters.AsSpan(architecture.WeightsAt(architecture.Layers - 1));
        if (sample.Count >= 16 * lastLayer.Length)
        {
            double[] correction = new LeastSquares(
                sample.Count, lastLayer.Length, (block, terms) => scaled.WriteTerms(parameters, block, terms), context.Workers)
                .Solve();
            TensorPrimitives.Add(lastLayer, [.. correction.Select(x => (float)x)], lastLayer);
        }

        TensorPrimitives.Multiply(lastLayer, scaled.Deviation, lastLayer);
        lastLayer[^1] += scaled.Mean;
        return new NetworkFunction(scaling, architecture, parameters, losses);
    }

    public Weights ExportState() => descent.Export().Include("last.", scaling?.Export());

    public void RestoreState(Weights state)
    {
        descent.Restore(state);
        scaling = state.Part("last.", last => Scaling.Restore(last, architecture.Widths[0]));
    }

    public void Dispose() => descent.Dispose();

    private Schedule ScheduleOf(bool warm)
    {
        int steps = Math.Max(FewestStepsPerEpoch, descent.StepsPerPass);
        double rate = settings.LearningRate;
        if (!warm)
            return new Schedule(settings.FirstEpochs, steps, 3 * rate, rate) { Patience = 10 };
        rate *= context.Gradual ? BriefBoost : 1;
        return new Schedule(settings.Epochs, context.Gradual ? BriefSteps : steps, rate, rate)
        {
            Patience = (settings.Epochs + 3) / 4,
            Gain = Improvement,
        };
    }

    private double Loss(float[] parameters, ScaledSample scaled, int from, int to) =>
        MeanSquare.Of(from, to, context.Workers, (block, residuals) =>
        {
            using var terms = new Scratch(architecture.Widths[^2] + 2);
            scaled.WriteTerms(parameters, block, terms.Rows);
            terms[terms.Rows.Count - 1].CopyTo(residuals[0]);
        });
}
