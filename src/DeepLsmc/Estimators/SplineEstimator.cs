using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// A piecewise cubic in the first input, plus a polynomial in the others whose coefficients are piecewise linear in
/// the first. The polynomial is quadratic in up to eight inputs and linear in the rest.
/// </summary>
public sealed record SplineEstimator : Estimator
{
    private const int MostInputs = 400;

    /// <summary>The number of equally spaced knots over the range of the first input.</summary>
    public int Knots { get; init => field = Require.Count(value, 2, HatSeries.MostKnots); } = HatSeries.MostKnots;

    /// <summary>What a jump between neighbouring knots costs, in observations. It steadies the tails.</summary>
    public double Smoothing { get; init => field = Require.Between(value, 1e-6, 1e6); } = 1;

    /// <inheritdoc/>
    public override IFitter Start(FitContext context) => context.Inputs <= MostInputs
        ? new IndependentFitter(sample => Fit(sample, context.Workers))
        : throw new InvalidInputException(
            $"The spline estimator takes at most {MostInputs} inputs, but the features have {context.Inputs}. "
            + "Lower estimator.signature_level, or use the network.");

    private SplineFunction Fit(Sample sample, Workers workers)
    {
        Scaling scaling = Scaling.Standardise(sample, workers).Stretch(1, 0, Knots - 1);
        int terms = SplineFunction.Terms(sample.Inputs);
        HatSeries[] series = HatRegression.Fit(
            sample.Count, Knots, terms, responses: 1, Smoothing,
            (block, rows) => scaling.Apply(0, sample.Block(0, block), rows[0]),
            (block, rows) =>
            {
                scaling.Apply(sample, block, rows);
                SplineFunction.Expand(rows, sample.Inputs);
                sample.Block(sample.Inputs, block).CopyTo(rows[terms]);
            },
            workers);
        return new SplineFunction(scaling, series[0]);
    }
}
