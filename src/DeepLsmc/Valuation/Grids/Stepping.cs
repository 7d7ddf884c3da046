using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Valuation;

/// <summary>The steps of a market whose scheme is not exact.</summary>
/// <param name="Steps">Up to the maturity.</param>
/// <param name="MeanStep">Σh²/Σh: the length of the step that a random time falls in, in years.</param>
/// <param name="Order">p, where the scheme's bias goes as the step to the power p.</param>
internal readonly record struct Stepping(int Steps, double MeanStep, double Order)
{
    /// <summary>Null if the market's scheme is exact.</summary>
    public static Stepping? Of(Market market, TimeGrid grid)
    {
        if (!double.IsFinite(market.LongestStep(grid.Horizon)))
            return null;
        double[] steps = [.. Enumerable.Range(0, grid.Steps).Select(grid.StepLength)];
        return new Stepping(steps.Length, steps.Sum(step => step * step) / steps.Sum(), market.StepOrder);
    }

    /// <summary>The bias of other steps, over that of these.</summary>
    public double RelativeBias(Stepping other) => Math.Pow(other.MeanStep / MeanStep, Order);
}
