using TorchSharp;
using static TorchSharp.torch;

namespace DeepLsmc.Estimators.Networks;

/// <summary>
/// Kingma and Ba's optimiser on one flat tensor. TorchSharp's own passes temporary scalars to libtorch, and a collection on
/// another thread can free one in mid-call.
/// </summary>
internal sealed class Adam(Tensor parameters) : IDisposable
{
    private const double MeanDecay = 0.9;
    private const double SquareDecay = 0.999;

    private readonly Tensor mean = zeros_like(parameters).DetachFromDisposeScope();
    private readonly Tensor square = zeros_like(parameters).DetachFromDisposeScope();
    private int steps;

    /// <param name="gradient">Of a sum over observations.</param>
    /// <param name="count">The number of observations.</param>
    /// <param name="learningRate">The step size.</param>
    public void Step(Tensor gradient, double count, double learningRate)
    {
        double correction = Math.Sqrt(1 - Math.Pow(SquareDecay, ++steps));
        using Scalar meanKept = MeanDecay, meanAdded = (1 - MeanDecay) / count, squareKept = SquareDecay;
        using Scalar squareAdded = (1 - SquareDecay) / (count * count), floor = 1e-8 * correction, one = 1.0;
        using Scalar step = -learningRate * correction / (1 - Math.Pow(MeanDecay, steps));
        mean.mul_(meanKept).add_(gradient, meanAdded);
        square.mul_(squareKept).addcmul_(gradient, gradient, squareAdded);
        using Tensor root = square.sqrt();
        parameters.addcdiv_(mean, root.add_(floor, one), step);
    }

    public Weights Export() => new Weights().Add("mean", mean.ToHost()).Add("square", square.ToHost()).AddDouble("steps", steps);

    public void Restore(Weights state)
    {
        mean.FromHost(state.Get("mean", (int)mean.shape[0]));
        square.FromHost(state.Get("square", (int)mean.shape[0]));
        steps = (int)state.GetDouble("steps");
    }

    public void Dispose()
    {
        mean.Dispose();
        square.Dispose();
    }
}
