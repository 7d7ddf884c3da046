using DeepLsmc.Estimators.Networks;

namespace DeepLsmc.Estimators;

/// <summary>
/// A feed-forward network with LeakyReLU activations, trained by Adam. Each date starts from the weights and the
/// optimiser state of the date after it, and stops early on the last 20% of the sample.
/// </summary>
public sealed record NetworkEstimator : Estimator
{
    /// <summary>The width of each hidden layer.</summary>
    public IReadOnlyList<int> HiddenLayers
    {
        get;
        init => field = value.Count is >= 1 and <= 16
            ? [.. value.Select(width => Require.Count(width, 1, 1024, nameof(HiddenLayers)))]
            : throw Require.Refuse(nameof(HiddenLayers), $"must list 1 to 16 widths, but lists {value.Count}.");
    } = [64, 64, 64, 64];

    /// <summary>The slope of the activation below zero.</summary>
    public double NegativeSlope { get; init => field = Require.Between(value, 0, 0.99); } = 0.3;

    /// <summary>Observations per step of the optimiser, rounded up to whole blocks of 256.</summary>
    public int BatchSize { get; init => field = Require.Count(value, 1, 1 << 20); } = 4096;

    /// <summary>Adam's step size.</summary>
    public double LearningRate { get; init => field = Require.Positive(value, 1); } = 1e-3;

    /// <summary>The most epochs on the last date, which starts from random weights.</summary>
    public int FirstEpochs { get; init => field = Require.Count(value, 1, 10_000); } = 60;

    /// <summary>The most epochs on every other date.</summary>
    public int Epochs { get; init => field = Require.Count(value, 1, 10_000); } = 4;

    internal override bool PrefersHistory => true;

    /// <inheritdoc/>
    public override IFitter Start(FitContext context)
    {
        TorchLoader.EnsureLoaded();
        return new NetworkFitter(this, context);
    }

    internal override double Bytes(int inputs, int rows, int dates)
    {
        double parameters = new Architecture([inputs, .. HiddenLayers, 1], 0).Parameters;
        return TorchLoader.ResidentBytes + (sizeof(float) * (((double)rows * (inputs + 1)) + (parameters * (dates + 16))));
    }
}
