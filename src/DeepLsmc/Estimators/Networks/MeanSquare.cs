using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators.Networks;

/// <summary>The loss that early stopping watches.</summary>
internal static class MeanSquare
{
    /// <summary>Of the residuals of the observations <c>from ≤ i &lt; to</c>, which are written one row for each block.</summary>
    public static double Of(int from, int to, Workers workers, BlockWriter writeResiduals)
    {
        int firstBlock = from / Rows.Width;
        var sums = new double[Rows.BlocksFor(to) - firstBlock];
        workers.For(sums.Length, index =>
        {
            using var residuals = new Scratch(1);
            int start = (firstBlock + index) * Rows.Width;
            writeResiduals(firstBlock + index, residuals.Rows);
            sums[index] = TensorPrimitives.SumOfSquares<float>(
                residuals[0][Math.Max(from - start, 0)..Math.Min(to - start, Rows.Width)]);
        });
        return sums.Sum() / (to - from);
    }
}
