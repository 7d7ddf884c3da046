using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>Evaluates the first columns of a block in double precision.</summary>
internal interface IBlockFunction
{
    void Evaluate(Rows inputs, Span<double> output);
}

/// <summary>An estimator's fit to responses of any size, in double precision.</summary>
internal abstract class Surface : FittedFunction, IBlockFunction
{
    public static Surface Restore(Weights weights, int inputs, Func<Weights, FittedFunction> restore) =>
        weights.Arrays.ContainsKey("residuals") ? TransformedSurface.Read(weights, inputs, restore) : DirectSurface.Read(weights, inputs, restore);

    public abstract void Evaluate(Rows inputs, Span<double> output);

    public override void Predict(Rows inputs, Span<float> output)
    {
        Span<double> values = stackalloc double[Rows.Width];
        Evaluate(inputs, values);
        TensorPrimitives.ConvertTruncating<double, float>(values, output);
    }

    /// <summary>The fitted value of every observation.</summary>
    public double[] On(Sample sample, Workers workers)
    {
        var fitted = new double[sample.Count];
        workers.For(Rows.BlocksFor(sample.Count), block =>
        {
            using var inputs = new Scratch(sample.Inputs);
            sample.Load(0, block, inputs.Rows);
            Evaluate(inputs.Rows, fitted.AsSpan(block * Rows.Width, Math.Min(Rows.Width, sample.Count - (block * Rows.Width))));
        });
        return fitted;
    }
}
