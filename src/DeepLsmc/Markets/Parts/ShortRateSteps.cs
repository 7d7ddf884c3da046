using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using static System.FormattableString;

namespace DeepLsmc.Markets;

/// <summary>
/// Exact steps of a <see cref="HullWhite"/> rate on a block. With V(t) the variance of ∫x, the interest up to t is the curve's,
/// plus V(t)/2 + ∫x.
/// </summary>
internal sealed class ShortRateSteps
{
    /// <summary>The Brownian motions that it takes beyond the diffusion's.</summary>
    public const int Motions = 2;

    private const double Rounding = 1e-9;

    private readonly HullWhite model;
    private readonly YieldCurve curve;
    private readonly Diffusion diffusion;
    private readonly MarketSimulator market;
    private readonly VasicekStep[] steps;

    // By step, the growth of V/2.
    private readonly float[] convexities;
    private readonly Rows deviation = new(1);
    private readonly Rows interest = new(1);

    public ShortRateSteps(HullWhite model, YieldCurve curve, TimeGrid grid, Diffusion diffusion, MarketSimulator market)
    {
        this.model = model;
        this.curve = curve;
        this.diffusion = diffusion;
        this.market = market;
        double loading = diffusion.NormalLoading;
        if (Math.Abs(model.Correlation) > loading + Rounding)
        {
            throw new InvalidInputException(
                "market.hull_white.correlation",
                Invariant($"must lie between {-loading:G4} and {loading:G4}: the rate is independent of the variance, ")
                + "and the price's correlation with the variance leaves no more.");
        }

        double correlation = loading > 0 ? Math.Clamp(model.Correlation / loading, -1, 1) : 0;
        steps = [.. Enumerable.Range(0, grid.Steps).Select(step =>
            new VasicekStep(model.MeanReversion, level: 0, model.Volatility, correlation, grid.StepLength(step)))];
        double[] variances = [.. grid.StepTimes.Select(model.IntegralVariance)];
        convexities = [.. variances.Zip(variances.Skip(1), (before, after) => (float)((after - before) / 2))];
    }

    /// <summary>The rate's own normals in the last step.</summary>
    public Rows Normals { get; } = new(Motions);

    /// <summary>x, the rate less its mean.</summary>
    public Rows Deviations => deviation;

    /// <summary>The interest beyond the curve's, as a log, since the caller last cleared it.</summary>
    public Span<float> ExcessInterest => interest[0];

    public void Start() => deviation.Clear();

    /// <summary>Follows the diffusion's step.</summary>
    public void Step(int step, RandomDriver random)
    {
        for (int motion = 0; motion < Motions; motion++)
            random.Normals(step, diffusion.Motions + motion, Normals[motion]);
        steps[step].Advance(diffusion.Normal, Normals, deviation[0], market.RateShock[0], interest[0]);
        TensorPrimitives.Add(interest[0], convexities[step], interest[0]);
    }

    /// <summary>Fills the short rate, and adds to the remaining variances about what the rate gives a forward price.</summary>
    public void Observe(double time, double left)
    {
        TensorPrimitives.Add(deviation[0], (float)(curve.ForwardRate(time) + model.Convexity(time)), market.ShortRate[0]);
        float variance = (float)(left * Math.Pow(model.BondVolatility(left / 2), 2));
        for (int asset = 0; asset < market.Prices.Count; asset++)
        {
            foreach (ref Vector<float> remaining in market.RemainingVariances.Vectors(asset))
                remaining += variance;
        }
    }
}
