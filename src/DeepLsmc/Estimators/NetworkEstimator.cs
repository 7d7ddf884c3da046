using DeepLsmc.Estimators.Networks;

namespace DeepLsmc.Estimators;

/// <summary>
/// A feed-forward network, trained by Adam. Each date starts from the weights and the optimiser state of the date after
/// it, and stops early on the last 20% of the sample.
/// </summary>
public abstract record NeuralEstimator : Estimator
{
    private protected NeuralEstimator(int[] hiddenLayers, int batchSize) => (HiddenLayers, BatchSize) = (hiddenLayers, batchSize);

    /// <summary>The width of each hidden layer.</summary>
    public IReadOnlyList<int> HiddenLayers
    {
        get;
        init => field = value.Count is >= 1 and <= 16
            ? [.. value.Select(width => Require.Count(width, 1, 1024, nameof(HiddenLayers)))]
            : throw Require.Refuse(nameof(HiddenLayers), $"must list 1 to 16 widths, but lists {value.Count}.");
    }

    /// <summary>Observations per step of the optimiser, rounded up to whole blocks of 256.</summary>
    public int BatchSize { get; init => field = Require.Count(value, 1, 1 << 20); }

    /// <summary>Adam's step size.</summary>
    public double LearningRate { get; init => field = Require.Positive(value, 1); } = 1e-3;

    /// <summary>The most epochs on the last date, which starts from random weights.</summary>
    public int FirstEpochs { get; init => field = Require.Count(value, 1, 10_000); } = 60;

    /// <summary>The most epochs on every other date.</summary>
    public int Epochs { get; init => field = Require.Count(value, 1, 10_000); } = 4;

    /// <summary>The slope of LeakyReLU below zero; null for SiLU.</summary>
    internal abstract float? Slope { get; }

    /// <inheritdoc/>
    public override IFitter Start(FitContext context)
    {
        TorchLoader.EnsureLoaded();
        return context.SignDecides && this is NetworkEstimator network
            ? new DecisionFitter(network, context)
            : new NetworkFitter(this, context);
    }

    internal override double Bytes(int inputs, int rows, int dates)
    {
        double parameters = new Architecture([inputs, .. HiddenLayers, 1], Slope).Parameters;
        return TorchLoader.ResidentBytes + (sizeof(float) * (((double)rows * (inputs + 1)) + (parameters * (dates + 16))));
    }
}

/// <summary>A network with LeakyReLU activations: by default 4 layers of 64, in batches of 1024.</summary>
public sealed record NetworkEstimator() : NeuralEstimator([64, 64, 64, 64], 1024)
{
    /// <summary>The slope of the activation below zero.</summary>
    public double NegativeSlope { get; init => field = Require.Between(value, 0, 0.99); } = 0.3;

    /// <summary>Whether a cheap imitation of the network settles the clear decisions of when to stop, to save time.</summary>
    public bool Screen { get; init; } = true;

    internal override float? Slope => (float)NegativeSlope;

    internal override bool PrefersHistory => true;
}

/// <summary>
/// Hedged Monte Carlo: a smooth network C minimises the residual V′ − C(S) − C′(S)·(S′ − S), in discounted amounts, with
/// C′ by automatic differentiation. By default it has 3 SiLU layers of 32, in batches of 2048.
/// </summary>
public sealed record HedgingNetworkEstimator() : NeuralEstimator([32, 32, 32], 2048)
{
    internal override float? Slope => null;

    internal override Response Response => Response.HedgedValue;
}
