using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>
/// Fits a spline whose values are used as they are, and not only compared. Noisy responses need fewer knots than a decision
/// would, and so do sparse tails. The number is that which, fitted to the first half of the sample, errs least on the second.
/// </summary>
internal static class KnotChoice
{
    private const int ObservationsPerCoefficient = 32;

    private static readonly int[] Candidates = [2, 4, 8, 16, HatSeries.FastKnots];

    /// <param name="sample">Not empty.</param>
    /// <param name="context">Gives the threads.</param>
    /// <param name="compares">If not, it takes as many knots as the sample affords.</param>
    /// <param name="optional">Whether to give null if no spline errs less than 0 does.</param>
    public static SplineFunction? Fit(Sample sample, FitContext context, bool compares, bool optional = false)
    {
        int terms = SplineFunction.Terms(sample.Inputs, degree: 2);
        int most = Math.Clamp(sample.Count / (ObservationsPerCoefficient * terms), 2, HatSeries.FastKnots);
        SplineFunction With(int knots)
        {
            using IFitter fitter = new SplineEstimator { Knots = knots }.Start(context);
            return (SplineFunction)fitter.Fit(sample);
        }

        if (!compares || (most <= Candidates[0] && !optional))
            return With(most);
        int all = sample.Count;
        int firstBlocks = Rows.BlocksFor(all / 2);
        sample.Count = Math.Min(all, firstBlocks * Rows.Width);
        (int Knots, SplineFunction Function)[] trials =
            [.. Candidates.Select(knots => Math.Min(knots, most)).Distinct().Select(knots => (knots, With(knots)))];
        sample.Count = all;
        (double least, int best) = trials.Min(trial => (SquaredErrors(trial.Function, sample, firstBlocks), trial.Knots));
        float unfitted = TensorPrimitives.SumOfSquares(sample.Responses[Math.Min(all, firstBlocks * Rows.Width)..]);
        return optional && least >= unfitted ? null : With(best);
    }

    private static double SquaredErrors(SplineFunction function, Sample sample, int firstBlock)
    {
        using var inputs = new Scratch(sample.Inputs);
        using var fitted = new Scratch(1);
        double sum = 0;
        for (int block = firstBlock; block < Rows.BlocksFor(sample.Count); block++)
        {
            sample.Load(0, block, inputs.Rows);
            function.Predict(inputs.Rows, fitted[0]);
            Span<float> errors = fitted[0][..Math.Min(Rows.Width, sample.Count - (block * Rows.Width))];
            TensorPrimitives.Subtract(errors, sample.Block(sample.Inputs, block)[..errors.Length], errors);
            sum += TensorPrimitives.SumOfSquares<float>(errors);
        }

        return sum;
    }
}
