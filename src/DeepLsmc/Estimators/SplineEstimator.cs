using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// A piecewise cubic in the first input, plus a polynomial in the others whose coefficients are piecewise linear in
/// the first. The polynomial is quadratic in up to eight inputs and linear in the rest. A control problem adds their higher powers.
/// </summary>
public sealed record SplineEstimator : Estimator
{
    private const int MostInputs = 400;
    private const int ObservationsPerCoefficient = 24;

    /// <summary>The number of equally spaced knots over the range of the first input. When null, 32, or up to 128 for a control problem.</summary>
    public int? Knots { get; init => field = Require.Count(value, 2, HatSeries.MostKnots); }

    /// <summary>What a jump between neighbouring knots costs, in observations. It steadies the tails.</summary>
    public double Smoothing { get; init => field = Require.Between(value, 1e-6, 1e6); } = 1;

    /// <inheritdoc/>
    public override IFitter Start(FitContext context) => context.Inputs <= MostInputs
        ? new IndependentFitter(sample => Fit(sample, context))
        : throw new InvalidInputException(
            $"The spline estimator takes at most {MostInputs} inputs, but the features have {context.Inputs}. "
            + "Lower estimator.signature_level, or use the network.");

    private SplineFunction Fit(Sample sample, FitContext context)
    {
        int terms = SplineFunction.Terms(sample.Inputs, context.Precise ? Math.Max(7 - sample.Inputs, 3) : 2);
        int knots = Knots ?? (context.Precise ? Math.Clamp(sample.Count / (ObservationsPerCoefficient * terms), 2, HatSeries.MostKnots) : HatSeries.FastKnots);
        Scaling scaling = Scaling.Standardise(sample, context.Workers).Stretch(1, 0, knots - 1);
        HatSeries[] series = HatRegression.Fit(
            sample.Count, knots, terms, responses: 1, Smoothing,
            (block, rows) => scaling.Apply(0, sample.Block(0, block), rows[0]),
            (block, rows) =>
            {
                scaling.Apply(sample, block, rows);
                SplineFunction.Expand(rows.Slice(0, terms), sample.Inputs);
                sample.Block(sample.Inputs, block).CopyTo(rows[terms]);
            },
            context.Workers);
        return new SplineFunction(scaling, series[0]);
    }
}
