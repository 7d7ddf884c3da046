using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// The moves of a market's Brownian motions over a period, as independent standard normals. The price's is first.
/// </summary>
internal sealed class PeriodNormals(Diffusion diffusion, ShortRateSteps? rate, TimeGrid grid)
{
    public Rows Rows { get; } = new(diffusion.NormalCount + (rate is null ? 0 : ShortRateSteps.Motions));

    /// <summary>Takes in the step just made, of the period that ends on the date.</summary>
    public void Add(int step, int toDate, RandomDriver random)
    {
        using var normals = new Scratch(Rows.Count);
        diffusion.WriteNormals(step, random, normals.Rows);
        rate?.Normals.CopyTo(normals.Rows.Slice(diffusion.NormalCount, ShortRateSteps.Motions));
        if (step == grid.FirstStep(toDate - 1))
            Rows.Clear();
        double part = diffusion.Clock(grid.StepTimes[step + 1]) - diffusion.Clock(grid.StepTimes[step]);
        double whole = diffusion.Clock(grid.Dates[toDate]) - diffusion.Clock(grid.Dates[toDate - 1]);
        for (int row = 0; row < Rows.Count; row++)
            TensorPrimitives.MultiplyAdd(normals[row], (float)Math.Sqrt(part / whole), Rows[row], Rows[row]);
    }
}
