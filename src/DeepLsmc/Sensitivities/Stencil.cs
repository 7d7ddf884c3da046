using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>A price by the shift of one input, on common random numbers. It is null where the input cannot move so.</summary>
internal delegate Replicates? ShiftedPrice(double shift);

/// <summary>A difference quotient on three points: −h, 0 and h, or 0, h/2 and h on one side.</summary>
/// <param name="Derivative">1 or 2.</param>
/// <param name="Bump">h. If it is one-sided, its sign gives the side.</param>
/// <param name="Central">Whether it looks both ways.</param>
internal readonly record struct Stencil(int Derivative, double Bump, bool Central)
{
    /// <summary>The quotient's bias goes as the bump to this power.</summary>
    public int Order => Central || Derivative == 1 ? 2 : 1;

    /// <summary>Central, or else on whichever side the input can move to.</summary>
    public static Stencil[] ByPreference(int derivative, double bump) =>
        [new(derivative, bump, true), new(derivative, bump, false), new(derivative, -bump, false)];

    public Stencil Halved() => this with { Bump = Bump / 2 };

    /// <summary>The sum of the weights' sizes: what an error of 1 in each price can do.</summary>
    public double Amplification => Terms.Sum(term => Math.Abs(term.Weight));

    public (double Shift, double Weight)[] Terms => (Derivative, Central, Bump) switch
    {
        (1, true, var h) => [(h, 0.5 / h), (-h, -0.5 / h)],
        (1, false, var h) => [(h, -1 / h), (h / 2, 4 / h), (0, -3 / h)],
        (_, true, var h) => [(h, 1 / (h * h)), (-h, 1 / (h * h)), (0, -2 / (h * h))],
        (_, false, var h) => [(h, 4 / (h * h)), (h / 2, -8 / (h * h)), (0, 4 / (h * h))],
    };

    /// <summary>Null if the curve lacks one of the points.</summary>
    public Replicates? Apply(ShiftedPrice curve)
    {
        Replicates? sum = null;
        foreach ((double shift, double weight) in Terms)
        {
            if (curve(shift) is not { } price)
                return null;
            sum = sum is null ? weight * price : sum + (weight * price);
        }

        return sum;
    }
}
