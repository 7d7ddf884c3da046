using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>Ordinary least squares on a polynomial in the inputs, as Longstaff and Schwartz do it.</summary>
public sealed record PolynomialEstimator : Estimator
{
    private const int MostTerms = 2000;
    private const int DefaultTerms = 128;
    private const int PreciseTerms = 400;
    private const int DefaultFirstDegree = 10;
    private const int ObservationsPerTerm = 8;

    /// <summary>
    /// The total degree. When null, it is the highest, up to 10, that needs at most 128 terms (400 for a control problem),
    /// and without continuous controls the first input has its powers up to 10 besides.
    /// </summary>
    public int? Degree { get; init => field = Require.Count(value, 0, 20); }

    internal override bool FitsApart => true;

    /// <inheritdoc/>
    public override IFitter Start(FitContext context)
    {
        int inputs = context.Inputs;
        int degree = DegreeFor(context);
        if (Terms(inputs, degree) > MostTerms)
        {
            throw new InvalidInputException(
                "estimator.degree",
                $"of {degree} on {inputs} inputs needs {Terms(inputs, degree):F0} terms, but the limit is {MostTerms}. "
                + "Lower it, or choose fewer features or another estimator.");
        }

        List<int[]> terms = [.. Enumerable.Range(0, degree + 1).SelectMany(total => Exponents(inputs, total))];
        for (int power = degree + 1; Degree is null && !context.Capped && power <= DefaultFirstDegree; power++)
            terms.Add([power, .. new int[inputs - 1]]);
        return new IndependentFitter(sample => Fit(sample, terms, context));
    }

    internal override Basis? BasisFor(FitContext context, int rows)
    {
        double terms = Terms(context.Inputs, DegreeFor(context));
        double kept = Math.Min(terms, rows / ObservationsPerTerm);
        return terms > MostTerms ? null : new Basis("estimator.degree", kept, kept, Rounds(context));
    }

    private int DegreeFor(FitContext context) => Degree ?? Enumerable.Range(1, DefaultFirstDegree)
        .LastOrDefault(degree => Terms(context.Inputs, degree) <= (context.Precise ? PreciseTerms : DefaultTerms), 1);

    private static int Rounds(FitContext context) => context.Precise ? 2 : 1;

    private static PolynomialFunction Fit(Sample sample, List<int[]> terms, FitContext context)
    {
        // Terms rise in degree, so a small sample keeps the first few.
        Scaling scaling = Scaling.Standardise(sample, context.Workers).Stretch(sample.Inputs, -1, 1);
        var basis = new ChebyshevBasis(scaling, [.. terms
            .Where(term => term.Index().All(power => power.Item == 0 || scaling.Varies(power.Index)))
            .Take(Math.Max(1, sample.Count / ObservationsPerTerm))]);

        // A second round fits what the first left over, which undoes most of the ridge and of the rounding.
        var coefficients = new float[basis.Count];
        for (int round = 0; round < Rounds(context); round++)
        {
            var equations = new LeastSquares(sample.Count, basis.Count, (block, rows) =>
            {
                basis.Write(sample, block, rows);
                MatrixProduct.Multiply(coefficients, basis.Count, [], rows.Slice(0, basis.Count), rows.Slice(basis.Count, 1));
                TensorPrimitives.Subtract(sample.Block(sample.Inputs, block), rows[basis.Count], rows[basis.Count]);
            }, context.Workers);
            TensorPrimitives.Add(coefficients, [.. equations.Solve().Select(x => (float)x)], coefficients);
        }

        return new PolynomialFunction(basis, coefficients);
    }

    private static double Terms(int inputs, int degree) => MathNet.Numerics.SpecialFunctions.Binomial(inputs + degree, degree);

    private static IEnumerable<int[]> Exponents(int inputs, int total) => inputs == 1 || total == 0
        ? [[total, .. new int[inputs - 1]]]
        : Enumerable.Range(0, total + 1).SelectMany(rest => Exponents(inputs - 1, rest).Select(tail => (int[])[total - rest, .. tail]));
}
