using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>The sizes of a <see cref="Martingale"/>.</summary>
/// <param name="Coordinates">What the weights depend on. They are piecewise linear in the first.</param>
/// <param name="Shocks">The number of shocks.</param>
/// <param name="Leading">How many of the first shocks have weights that vary with the other coordinates too.</param>
/// <param name="Degree">The highest power of each of those.</param>
internal readonly record struct MartingaleShape(int Coordinates, int Shocks, int Leading, int Degree = 1)
{
    /// <summary>By shock, whether it is near zero on most paths; empty if none is.</summary>
    public IReadOnlyList<bool> Rare { get; init; } = [];

    /// <summary>The names of a stopping problem's shocks.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    public int Basis => 1 + (Degree * (Coordinates - 1));

    public int Terms => Shocks + (Leading * (Basis - 1));

    public static MartingaleShape Of(PathLayout layout) =>
        new(layout.Coordinates, layout.Shocks.Count, layout.LeadingShocks) { Rare = layout.RareShocks, Names = layout.Shocks };

    /// <summary>Whether a term holds a rare shock. The shocks come first, then each leading one's products.</summary>
    public bool IsRare(int term) => term >= 0 && Rare.ElementAtOrDefault(term < Shocks ? term : (term - Shocks) / (Basis - 1));

    /// <summary>
    /// Writes the powers after the scaled coordinates, and after the shocks each leading one times each of those but the first.
    /// </summary>
    public void Cross(Rows scaled, Rows terms)
    {
        for (int row = Coordinates, others = Coordinates - 1; row < Basis; row++)
            TensorPrimitives.Multiply(scaled[row - others], scaled[1 + ((row - 1) % others)], scaled[row]);
        for (int shock = 0, term = Shocks; shock < Leading; shock++)
        {
            for (int coordinate = 1; coordinate < Basis; coordinate++)
                TensorPrimitives.Multiply(terms[shock], scaled[coordinate], terms[term++]);
        }
    }
}
