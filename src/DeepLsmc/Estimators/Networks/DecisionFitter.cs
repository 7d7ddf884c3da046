using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// Trains one network through the dates of a stopping problem, where only the sign of the fit decides. It learns through a
/// <see cref="Link"/>, on the observations in <see cref="Focus"/>, and leaves the clear cases to a <see cref="Screen"/>.
/// </summary>
internal sealed class DecisionFitter : IChoosingFitter, IWarmFitter
{
    // More fits than this are much alike, and share the work of so many: each takes a part of an epoch, on a part of its sample.
    private const int FullFits = 24;
    private const int FewestRows = 16384;

    // An epoch from random weights is at least this part of a pass, and at most so many steps.
    private const double LeastColdShare = 0.25;
    private const int MostColdSteps = 32;

    // A small sample is repeated, so that an epoch is worth checking.
    private const int FewestStepsPerEpoch = 16;

    // A fit that starts far from its goal takes steps so many times as long, at first.
    private const double Boost = 3;

    // A loss on a part of the validation rows is noisy, so the last weights stand unless theirs is up to this much higher.
    private const double Leniency = 0.1;

    // The limits of the observations on which a loss is measured.
    private const int FewestLossRows = 1024;
    private const int MostLossRows = 8192;

    // The link's scale follows the mean absolute residual near the decision. These are in the responses' own size.
    private const double FirstScale = 0.05;
    private const double LeastScale = 0.002;

    // In scales, the mean residual that calls for another attempt.
    private const double LargestResidual = 2;
    private const int MostAttempts = 3;

    // In scales, the response that flatly contradicts a screen.
    private const float Surprise = 100;

    private readonly NetworkEstimator settings;
    private readonly Workers workers;
    private readonly Architecture architecture;
    private readonly Descent descent;
    private readonly Focus focus;
    private readonly LastLayer lastLayer;
    private readonly double share;
    private Screen? screen;
    private float scale;
    private int fits;

    // The parameters, averaged over the last few dates.
    private float[] average = [];

    public DecisionFitter(NetworkEstimator settings, FitContext context)
    {
        this.settings = settings;
        workers = context.Workers;
        architecture = new Architecture([context.Inputs, .. settings.HiddenLayers, 1], settings.Slope);
        descent = new Descent(architecture, new Objective { Linked = true }, settings.BatchSize, context);
        focus = new Focus(context.Inputs, workers);
        lastLayer = new LastLayer(architecture, workers);
        share = Math.Min(1, (double)FullFits / Math.Max(1, context.Fits));
    }

    private Sample Kept => focus.Kept;

    public FittedFunction Fit(Sample sample) => Fit(Observations.Of(sample))!;

    public FittedFunction? Fit(Observations observations)
    {
        int count = focus.Survey(observations);
        if (count == 0)
            return null;
        Scaling scaling = Scaling.Standardise(focus.Head, workers);
        (float mean, float deviation) = Scaling.Moments(focus.Head.Responses);
        double size = Math.Max(double.Hypot(mean, deviation), 1e-12);
        scale = (float)(fits == 0 ? FirstScale * size : Math.Clamp(scale, LeastScale * size, size));
        double keptShare = Math.Max(share, (double)FewestRows / count);

        bool cold = fits == 0;
        for (int attempt = 1; ; attempt++)
        {
            (NetworkFunction function, double residual) = Learn(observations, scaling, keptShare, cold);

            // Residuals far above the scale are cut so often that the fit is no mean, so it is done again on theirs.
            cold = residual > LargestResidual && attempt < MostAttempts;
            scale *= (float)(residual > 1 ? residual : Math.Sqrt(Math.Max(residual, 0.25)));

            // The first fit of all had no screen to choose by.
            if (!cold && fits > 1)
                return function;
        }
    }

    public Weights ExportState() => descent.Export()
        .Add("scale", [scale])
        .AddDouble("fits", fits)
        .Add("average", fits == 0 ? new float[architecture.Parameters] : average)
        .Include("screen.", screen?.Export());

    public void RestoreState(Weights state)
    {
        descent.Restore(state);
        scale = state.Get("scale", 1)[0];
        fits = (int)state.GetDouble("fits");
        average = state.Get("average", architecture.Parameters);
        screen = state.Part("screen.", part => Screen.Restore(part, architecture.Widths[0]));
    }

    public void Dispose() => descent.Dispose();

    /// <summary>Returns a fit, and its mean absolute residual near the decision, in scales.</summary>
    private (NetworkFunction Function, double Residual) Learn(
        Observations observations, Scaling scaling, double keptShare, bool cold)
    {
        focus.Choose(observations, scaling, new Focus.Choice(keptShare, screen, Surprise * scale, Turn: fits));
        (float[] parameters, float[] losses) = Descend(cold);
        fits++;

        // Where each date takes only a part of the work, the noise of its steps outweighs its difference from the last.
        float weight = (float)Math.Max(Math.Sqrt(share), 2.0 / fits);
        if (weight < 1 && !cold)
            TensorPrimitives.Lerp(average, parameters, weight, parameters);
        average = [.. parameters];

        (float[] outputs, int count) = lastLayer.Refit(parameters, Kept, scale);
        screen = new ScreenFit(Kept, outputs, count, workers).From(screen);
        var function = new NetworkFunction(scaling, architecture, parameters, losses)
        {
            LinkScale = scale,
            Screen = settings.Screen ? screen : null,
        };
        return (function, ResidualNearZero(outputs, count));
    }

    /// <summary>Returns Adam's parameters, and their losses in training and in validation.</summary>
    private (float[] Parameters, float[] Losses) Descend(bool cold)
    {
        int training = (int)Math.Ceiling(Descent.TrainingShare * Kept.Count);
        descent.Load(training, (block, rows) =>
        {
            Kept.Load(0, block, rows);
            TensorPrimitives.Divide(rows[Kept.Inputs], scale, rows[Kept.Inputs]);
        });
        int checkedRows = (int)Math.Max(FewestLossRows, 2 * share * (Kept.Count - training));
        int from = training < Kept.Count ? Math.Max(training, Kept.Count - checkedRows) : 0;
        (float[] parameters, double validation) =
            descent.Run(ScheduleOf(cold), trial => lastLayer.Loss(trial, Kept, scale, from, Kept.Count));
        double loss = lastLayer.Loss(parameters, Kept, scale, 0, Math.Min(training, Math.Min(checkedRows, MostLossRows)));
        return (parameters, [(float)loss, (float)validation]);
    }

    private Schedule ScheduleOf(bool cold)
    {
        int Steps(double part) => (int)Math.Ceiling(part * Math.Max(FewestStepsPerEpoch, descent.StepsPerPass));
        double rate = settings.LearningRate;
        int coldSteps = Math.Min(MostColdSteps, Steps(Math.Max(share, LeastColdShare)));
        return cold
            ? new Schedule(settings.FirstEpochs, coldSteps, Boost * rate, rate) { Patience = 10 }
            : new Schedule(settings.Epochs, Steps(share), Math.Max(1, Boost * share) * rate, LastRate: 0)
            {
                Patience = Math.Max(3, settings.Epochs / 2),
                Leniency = Leniency * (1 - share),
            };
    }

    /// <summary>The mean absolute working residual, in which an observation counts as the square of its weight.</summary>
    private double ResidualNearZero(float[] outputs, int count)
    {
        var residuals = new float[outputs.Length];
        var weights = new float[outputs.Length];
        Link.WriteResiduals(outputs, Kept.Writable(Kept.Inputs), scale, residuals, weights);
        TensorPrimitives.Abs(residuals, residuals);
        TensorPrimitives.Multiply(weights, weights, weights);
        return TensorPrimitives.Dot<float>(residuals.AsSpan(0, count), weights.AsSpan(0, count))
            / TensorPrimitives.Sum<float>(weights.AsSpan(0, count));
    }
}
