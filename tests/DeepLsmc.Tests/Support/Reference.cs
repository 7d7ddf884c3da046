using static System.FormattableString;

namespace DeepLsmc.Tests.Support;

/// <summary>A figure from a solver that does not simulate, and how far off it may be.</summary>
internal readonly record struct Reference(double Value, double Accuracy = 0)
{
    /// <summary>Richardson's extrapolation from the refinements 1, 2 and 4, checked against that from the first two.</summary>
    /// <param name="solve">The figure at a refinement.</param>
    /// <param name="order">Of the error in the inverse of the refinement.</param>
    public static Reference Extrapolate(Func<int, double> solve, int order)
    {
        double coarse = solve(1);
        double middle = solve(2);
        double fine = solve(4);
        double weight = 1 / (Math.Pow(2, order) - 1);
        double first = middle + (weight * (middle - coarse));
        double second = fine + (weight * (fine - middle));

        // The two may agree by chance, so a share of the last correction counts too.
        return new Reference(second, Math.Abs(second - first) + (0.1 * Math.Abs(second - fine)));
    }

    public override string ToString() => Invariant($"{Value:G8} ± {Accuracy:G2}");
}

internal sealed record ReferenceGreeks(Reference Delta, Reference Gamma, Reference Vega, Reference Rho);
