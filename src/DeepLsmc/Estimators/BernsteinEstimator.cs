using DeepLsmc.Estimators.Sieves;

namespace DeepLsmc.Estimators;

/// <summary>A constraint on a function of its first input.</summary>
public enum Shape
{
    /// <summary>It never falls.</summary>
    Increasing,

    /// <summary>It never rises.</summary>
    Decreasing,

    /// <summary>Its slope never falls.</summary>
    Convex,

    /// <summary>Its slope never rises.</summary>
    Concave,
}

/// <summary>How a sieve's degree is chosen, from the unconstrained fits of every degree (Shen and Weng, appendix A.2).</summary>
public enum DegreeSelection
{
    /// <summary>Generalised cross-validation.</summary>
    Gcv,

    /// <summary>Mallows's Cp.</summary>
    Cp,

    /// <summary>Leave-one-out cross-validation.</summary>
    LeaveOneOut,
}

/// <summary>
/// Least squares on Bernstein polynomials over the range of the sample, with tensor products for two or three inputs.
/// A shape constrains the differences of the coefficients, and so holds everywhere (Shen and Weng, section 3.3).
/// </summary>
public sealed record BernsteinEstimator : Estimator
{
    private const int MostTerms = 1024;

    /// <summary>The degree in each input. When null, <see cref="Selection"/> chooses it for every fit.</summary>
    public int? Degree { get; init => field = Require.Count(value, 1, 30); }

    /// <summary>How the degree is chosen. When null, by generalised cross-validation.</summary>
    public DegreeSelection? Selection { get; init; }

    /// <summary>Constraints on the continuation value as a function of the first input. Empty for the raw sieve.</summary>
    public IReadOnlyList<Shape> Shape
    {
        get;
        init => field = value.GroupBy(BernsteinCone.Order).FirstOrDefault(pair => pair.Distinct().Count() > 1) is { } clash
            ? throw Require.Refuse(nameof(Shape), $"cannot be both {string.Join(" and ", clash.Distinct()).ToLowerInvariant()}. Choose one.")
            : [.. value.Distinct()];
    } = [];

    internal override bool Shaped => Shape.Count > 0;

    internal override bool FitsApart => true;

    /// <inheritdoc/>
    public override IFitter Start(FitContext context)
    {
        if (context.Inputs > 3)
        {
            throw new InvalidInputException(
                "estimator.type",
                $"bernstein is a tensor product of at most 3 inputs, but the features have {context.Inputs}. Use spline or network.");
        }

        if (Degree is not null && Selection is not null)
            throw new InvalidInputException("estimator.selection", "chooses the degree, but estimator.degree is given. Remove one.");
        int highest = HighestDegree(context);
        double terms = Math.Pow(highest + 1, context.Inputs);
        if (terms > MostTerms)
        {
            throw new InvalidInputException(
                "estimator.degree", $"of {highest} on {context.Inputs} inputs needs {terms} terms, but the limit is {MostTerms}. Lower it.");
        }

        DegreeSelection? selection = Degree is null ? Selection ?? DegreeSelection.Gcv : null;
        return new IndependentFitter(sample => new Sieve(sample, highest, context.Workers).Fit(selection, Shape));
    }

    internal override Basis? BasisFor(FitContext context, int rows)
    {
        double terms = Math.Pow(HighestDegree(context) + 1, context.Inputs);
        double kept = Math.Min(terms, rows / Sieve.ObservationsPerTerm);
        return terms > MostTerms ? null : new Basis("estimator.degree", kept, kept);
    }

    private int HighestDegree(FitContext context) => Degree ?? context.Inputs switch { 1 => 24, 2 => 12, _ => 6 };
}
