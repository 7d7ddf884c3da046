using DeepLsmc.Numerics;
using TorchSharp;
using static TorchSharp.torch;

namespace DeepLsmc.Estimators.Networks;

/// <summary>What a network's output is fitted to. By default it is the response, by least squares.</summary>
internal readonly record struct Objective
{
    /// <summary>How many of the first inputs move in a hedged sample; see <see cref="ScaledSample"/>.</summary>
    public int Moves { get; init; }

    /// <summary>Whether the output stands for the response through the <see cref="Link"/>, at a scale of 1.</summary>
    public bool Linked { get; init; }
}

/// <summary>A network and its Adam state in TorchSharp. A step's gradient is summed over shards in a fixed order.</summary>
internal sealed class TorchNetwork : IDisposable
{
    private readonly Architecture architecture;
    private readonly Objective objective;
    private readonly Tensor flat;
    private readonly Adam adam;

    // Held here because TorchSharp may finalise a temporary scalar while libtorch still reads it.
    private readonly Scalar one = 1f;
    private readonly Scalar slope;
    private readonly Scalar leastOutput = -Link.LargestOutput;
    private readonly Scalar largestOutput = Link.LargestOutput;
    private readonly Scalar leastStep = -Link.LargestStep;
    private readonly Scalar largestStep = Link.LargestStep;

    // Each layer's weights and biases: leaves for autograd that share the storage of the flat parameter.
    private readonly Tensor[] leaves;

    public TorchNetwork(Architecture architecture, Objective objective, long seed, torch.Device device)
    {
        this.architecture = architecture;
        this.objective = objective;
        using var single = TorchThreads.Single();
        using DisposeScope scope = NewDisposeScope();
        using var generator = new Generator((ulong)seed);
        Tensor values = zeros(architecture.Parameters, ScalarType.Float32, device);
        leaves = new Tensor[2 * architecture.Layers];
        for (int layer = 0; layer < architecture.Layers; layer++)
        {
            int inputs = architecture.Widths[layer], outputs = architecture.Widths[layer + 1];
            double bound = Math.Sqrt(3.0 / inputs);
            Tensor weights = values.narrow(0, architecture.WeightsAt(layer), inputs * outputs).view(outputs, inputs);
            Tensor biases = values.narrow(0, architecture.BiasesAt(layer), outputs).view(outputs, 1);

            // Drawn on the processor, so that every device starts alike.
            weights.copy_(empty(outputs, inputs, ScalarType.Float32).uniform_(-bound, bound, generator));
            biases.copy_(empty(outputs, 1, ScalarType.Float32).uniform_(-bound / 2, bound / 2, generator));
            leaves[2 * layer] = weights.detach().requires_grad_().DetachFromDisposeScope();
            leaves[(2 * layer) + 1] = biases.detach().requires_grad_().DetachFromDisposeScope();
        }

        (flat, slope) = (values.DetachFromDisposeScope(), architecture.NegativeSlope ?? 0);
        adam = new Adam(flat);
    }

    /// <summary>A copy of the parameters, in the order of <see cref="Architecture"/>.</summary>
    public float[] Read() => flat.ToHost();

    public void Write(float[] parameters) => flat.FromHost(parameters);

    public Weights Export() => adam.Export().Add("parameters", Read());

    public void Restore(Weights state)
    {
        adam.Restore(state);
        Write(state.Get("parameters", architecture.Parameters));
    }

    /// <summary>One step on the objective.</summary>
    /// <param name="shards">Each of shape [columns, observations], as <see cref="ScaledSample"/> writes them.</param>
    /// <param name="learningRate">Adam's step size.</param>
    /// <param name="workers">Each shard runs on one thread.</param>
    public void Step(IReadOnlyList<Tensor> shards, double learningRate, Workers workers)
    {
        var gradients = new Tensor?[shards.Count];
        try
        {
            workers.For(shards.Count, shard => gradients[shard] = Gradient(shards[shard]));
            using var single = TorchThreads.Single();
            using DisposeScope scope = NewDisposeScope();
            Tensor total = gradients[0]!;
            foreach (Tensor? gradient in gradients.Skip(1))
                total.add_(gradient!, one);
            adam.Step(total, shards.Sum(shard => shard.shape[1]), learningRate);
        }
        finally
        {
            foreach (Tensor? gradient in gradients)
                gradient?.Dispose();
        }
    }

    public void Dispose()
    {
        adam.Dispose();
        flat.Dispose();
        foreach (Scalar scalar in (Scalar[])[one, slope, leastOutput, largestOutput, leastStep, largestStep])
            scalar.Dispose();
        foreach (Tensor leaf in leaves)
            leaf.Dispose();
    }

    private Tensor Gradient(Tensor shard)
    {
        using var single = TorchThreads.Single();
        using DisposeScope scope = NewDisposeScope();
        using IDisposable recording = enable_grad();
        int inputs = architecture.Widths[0];
        int moves = objective.Moves;
        Tensor input = moves > 0 ? shard.narrow(0, 0, inputs).detach().requires_grad_() : shard.narrow(0, 0, inputs), x = input;
        for (int layer = 0; layer < architecture.Layers; layer++)
        {
            x = leaves[(2 * layer) + 1].addmm(leaves[2 * layer], x);
            if (layer < architecture.Layers - 1)
                x = architecture.NegativeSlope is null ? x.silu() : x.leaky_relu_(slope);
        }

        if (moves > 0)
        {
            Tensor slopes = autograd.grad([x.sum()], [input], retain_graph: true, create_graph: true)[0].narrow(0, 0, moves);
            x = (x * shard.narrow(0, inputs + 1, 1)).add((slopes * shard.narrow(0, inputs + 2, moves)).sum(0, keepdim: true), one);
        }

        Tensor responses = shard.narrow(0, inputs, 1);
        IList<Tensor> gradients = objective.Linked
            ? autograd.grad([x], leaves, [LinkedSlopes(x.detach(), responses)])
            : autograd.grad([nn.functional.mse_loss(x, responses, nn.Reduction.Sum)], leaves);
        return cat([.. gradients.Select(gradient => gradient.flatten())]).DetachFromDisposeScope();
    }

    /// <summary>The loss's slope in each output: minus the working residual.</summary>
    private Tensor LinkedSlopes(Tensor outputs, Tensor responses)
    {
        Tensor cut = outputs.clamp(leastOutput, largestOutput);
        return cut.sinh().sub_(responses).div_(cut.cosh()).clamp_(leastStep, largestStep);
    }
}
