using System.Numerics;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>
/// What a <see cref="FittedValue"/> reads: the coordinates, with p/(1 + |p|) of the first price after the first of them. Near the
/// maturity the first coordinate no longer tells far prices apart, and a value that is linear in the price is linear in that.
/// </summary>
internal static class ValueInputs
{
    public static int Count(PathLayout layout) => layout.Coordinates + 1;

    public static void Write(PathBlock paths, int date, Rows inputs)
    {
        Rows coordinates = paths.Coordinates(date);
        coordinates[0].CopyTo(inputs[0]);
        coordinates.Slice(1, coordinates.Count - 1).CopyTo(inputs.Slice(2, coordinates.Count - 1));
        Span<Vector<float>> price = paths.Prices(date).Vectors(0);
        Span<Vector<float>> share = inputs.Vectors(1);
        for (int v = 0; v < share.Length; v++)
            share[v] = price[v] / (1f + Vector.Abs(price[v]));
    }
}
