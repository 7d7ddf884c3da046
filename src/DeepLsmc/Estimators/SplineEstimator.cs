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

    internal override bool FitsApart => true;

    /// <inheritdoc/>
    public override IFitter Start(FitContext context) => context.Inputs <= MostInputs
        ? new IndependentFitter(sample => Fit(sample, context))
        : throw new InvalidInputException(
            $"The spline estimator takes at most {MostInputs} inputs, but the features have {context.Inputs}. "
            + "Lower estimator.signature_level, or use the network.");

    internal override Basis? BasisFor(FitContext context, int rows)
    {
        // An observation touches the terms of two knots.
        int terms = Terms(context.Inputs, context);
        int knots = KnotsFor(rows, terms, context);
        return context.Inputs > MostInputs ? null : new Basis("estimator.knots", 2 * terms, knots * terms);
    }

    private static int Terms(int inputs, FitContext context) =>
        SplineFunction.Terms(inputs, context.Precise ? Math.Max(7 - inputs, context.Capped && inputs <= 6 ? 5 : 3) : 2);

    // Under continuous controls the targets hold almost no noise.
    private static int Observations(FitContext context) => ObservationsPerCoefficient / (context.Capped ? 2 : 1);

    private int KnotsFor(int rows, int terms, FitContext context) => Knots ?? (context.Precise
        ? Math.Clamp(rows / (Observations(context) * terms), 2, HatSeries.MostKnots)
        : HatSeries.FastKnots);

    private SplineFunction Fit(Sample sample, FitContext context)
    {
        int terms = Terms(sample.Inputs, context);
        Scaling standard = Scaling.Standardise(sample, context.Workers);

        // Where the targets hold no noise, what a constant input leaves over is better spent on knots.
        int varying = context.Capped ? 1 + Enumerable.Range(1, sample.Inputs - 1).Count(standard.Varies) : sample.Inputs;
        int knots = KnotsFor(sample.Count, Math.Min(terms, Terms(varying, context)), context);
        Scaling scaling = standard.Stretch(1, 0, knots - 1);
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
