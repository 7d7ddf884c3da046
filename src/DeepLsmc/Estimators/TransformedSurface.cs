using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// A fit f to transformed values, undone as the mean of h(f + Ω·u). The scaled residuals u are summed up by a Gauss rule,
/// and Ω is 1 unless it was fitted too.
/// </summary>
internal sealed class TransformedSurface(ValueScale scale, Surface mean, Surface? size, (double Node, double Weight)[] residuals) : Surface
{
    private const int MostNodes = 8;

    // Ω is in units of the mean residual, and never smaller than this.
    private const double LeastSize = 0.1;

    public override string Kind => mean.Kind;

    internal override IReadOnlyList<float>? Losses => mean.Losses;

    public static TransformedSurface Fit(
        IFitter fitter, Sample sample, ReadOnlySpan<double> responses, double exponent, BiasCorrection correction, FitContext context)
    {
        var scale = ValueScale.Of(responses, exponent);
        double[] errors = [.. responses.ToArray().Select(scale.Apply)];
        Surface mean = DirectSurface.Fit(fitter, sample, errors, context);
        TensorPrimitives.Subtract(errors, mean.On(sample, context.Workers), errors);
        double typical = errors.Average(Math.Abs);
        Surface? size = null;
        if (correction == BiasCorrection.Heteroskedastic && typical > 0)
        {
            using IFitter quadratic = new PolynomialEstimator { Degree = sample.Inputs <= 30 ? 2 : 1 }.Start(context with { Precise = false });
            size = DirectSurface.Fit(quadratic, sample, [.. errors.Select(error => Math.Abs(error) / typical)], context);
            errors = [.. errors.Zip(size.On(sample, context.Workers), (error, fitted) => error / Math.Max(fitted, LeastSize))];
        }

        // Centred, so that scaling the residuals does not move the fit.
        TensorPrimitives.Subtract(errors, errors.Average(), errors);
        return new(scale, mean, size, correction == BiasCorrection.None ? [(0, 1)] : GaussRule.OfSample(errors, MostNodes));
    }

    public static TransformedSurface Read(Weights weights, int inputs, Func<Weights, FittedFunction> restore)
    {
        float[] rule = weights.Get("residuals", -1, 2);
        return new(
            ValueScale.Restore(weights.Under("transform.")),
            DirectSurface.Read(weights.Under("mean."), inputs, restore),
            weights.Part("size.", size => DirectSurface.Read(size, inputs, part => PolynomialFunction.Restore(part, inputs))),
            [.. rule.Chunk(2).Select(pair => ((double)pair[0], (double)pair[1]))]);
    }

    public override Weights Export() => new Weights()
        .Add("residuals", [.. residuals.SelectMany(point => (float[])[(float)point.Node, (float)point.Weight])], residuals.Length, 2)
        .Include("transform.", scale.Export()).Include("mean.", mean.Export()).Include("size.", size?.Export());

    public override void Evaluate(Rows inputs, Span<double> output)
    {
        Span<double> centre = stackalloc double[output.Length], spread = stackalloc double[output.Length], value = stackalloc double[output.Length];
        mean.Evaluate(inputs, centre);
        spread.Fill(1);
        size?.Evaluate(inputs, spread);
        TensorPrimitives.Max(spread, LeastSize, spread);
        output.Clear();
        foreach ((double node, double weight) in residuals)
        {
            // Rounded as in a saved policy, which must decide alike.
            TensorPrimitives.MultiplyAdd(spread, (float)node, centre, value);
            scale.Undo(value);
            TensorPrimitives.MultiplyAdd(value, (float)weight, output, output);
        }
    }
}
