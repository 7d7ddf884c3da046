namespace DeepLsmc.Economics;

/// <summary>What DICE-2016R takes as given in one period of five years.</summary>
/// <param name="Population">L, in millions.</param>
/// <param name="Productivity">A, if it is certain.</param>
/// <param name="Growth">g in A′ = A/(1 − g).</param>
/// <param name="Intensity">σ, in GtCO₂ per trillion dollars, if it is certain.</param>
/// <param name="IntensityGrowth">g in σ′ = σ·e^(5g).</param>
/// <param name="Backstop">In dollars per tonne.</param>
/// <param name="LandEmissions">In GtCO₂ a year.</param>
/// <param name="NextForcing">The other gases' forcing in the next period, in W/m².</param>
internal sealed record DicePeriod(
    double Population, double Productivity, double Growth, double Intensity, double IntensityGrowth, double Backstop, double LandEmissions, double NextForcing)
{
    /// <summary>Labour's factor in gross output.</summary>
    public double Labour { get; } = Math.Pow(Population / 1000, 0.7);

    public static DicePeriod[] Path(Dice dice)
    {
        var periods = new DicePeriod[dice.Periods + 1];
        (double population, double productivity, double intensity) = (7403, 5.115, 35.85 / (105.5 * 0.97));
        for (int t = 0; t < periods.Length; t++)
        {
            DicePeriod now = periods[t] = new(
                population, productivity, 0.076 * Math.Exp(-0.025 * t), intensity, -0.0152 * Math.Pow(0.999, 5 * t),
                dice.BackstopPrice * Math.Pow(0.975, t), 2.6 * Math.Pow(0.885, t), 0.5 + (0.5 * Math.Min(t + 1, 17) / 17));
            population *= Math.Pow(11_500 / population, 0.134);
            (productivity, intensity) = (productivity / (1 - now.Growth), intensity * Math.Exp(5 * now.IntensityGrowth));
        }

        return periods;
    }
}
