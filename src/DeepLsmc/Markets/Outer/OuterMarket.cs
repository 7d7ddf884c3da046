using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// A market whose law is the real world's up to a horizon, and the pricing model's after it. It counts as risk-neutral, which its
/// shocks are only after the horizon. <see cref="RealWorldChecks"/> says whether the two laws go together.
/// </summary>
/// <param name="Pricing">Risk-neutral.</param>
/// <param name="Real">The parameters up to the horizon; null keeps the pricing model's.</param>
/// <param name="Drift">The assets' expected returns up to the horizon; null if they earn the rate.</param>
/// <param name="File">Takes the place of both.</param>
/// <param name="Horizon">One of the dates of any grid, in years.</param>
internal sealed record OuterMarket(Market Pricing, Market? Real, PerAsset? Drift, ScenarioSet? File, double Horizon) : Market
{
    public bool IsPricing => Real is null && Drift is null && File is null;

    /// <summary>Whether the scenarios say where the market is at a time. A file may have fewer times than the grid.</summary>
    public bool Covers(double time) => File is null || time > Horizon || FileGuide.Has(File, time);

    public override IReadOnlyList<double> InitialPrices() => Pricing.InitialPrices();

    public override double LongestStep(double horizon) => Pricing.LongestStep(horizon);

    public override IEnumerable<double> DropTimes() => Pricing.DropTimes();

    public override Market? Shifted(MarketShift shift)
    {
        Market? real = Real?.Shifted(shift);
        return Pricing.Shifted(shift) is { } pricing && real is null == Real is null
            ? this with { Pricing = pricing, Real = real }
            : null;
    }

    public override MarketSimulator CreateSimulator(TimeGrid grid)
    {
        MarketSimulator simulator = Pricing.CreateSimulator(grid);
        if (simulator.Composed is not { } follower)
            return simulator;
        ComposedSimulator? real = Real?.CreateSimulator(grid).Composed;
        if (Drift is not null)
            (real ?? follower).Drift = (Drift, Horizon);
        if (real is not null)
            follower.Guide = new SimulatedGuide(real, Horizon);
        if (File is not null)
            follower.Guide = new FileGuide(File, simulator.HasAssets ? InitialPrices() : [], grid.Dates, Horizon);
        return simulator;
    }
}
