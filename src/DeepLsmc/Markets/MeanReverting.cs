using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// A commodity's spot price, S = F(t)·exp(X − Var X/2) with dX = −κ·X dt + σ dB and X = 0 at time 0, stepped exactly. Its mean is
/// the forward price F(t). It is no traded asset, since it cannot be held for nothing.
/// </summary>
public sealed record MeanReverting : Market
{
    private readonly double? flatForward;
    private readonly ForwardCurve? forwardCurve;
    private readonly YieldCurve? rates;

    /// <summary>
    /// F for every time. A market needs this or a <see cref="ForwardCurve"/>, whose price at time 0 it then is.
    /// </summary>
    [RequiredKey]
    public double Forward
    {
        get => forwardCurve?.Price(0) ?? flatForward ?? 0;
        init
        {
            flatForward = Require.Amount(value);
            forwardCurve = null;
        }
    }

    /// <summary>F by the time of delivery.</summary>
    /// <remarks>Null if it is flat. Setting it replaces a flat one, and the reverse.</remarks>
    [TableOf("forward")]
    public ForwardCurve? ForwardCurve { get => forwardCurve; init => forwardCurve = value?.Checked("forward"); }

    /// <summary>κ, per year. A shock halves in 0.69/κ years.</summary>
    public required double MeanReversion { get; init => field = Require.Between(value, 0, 1000); }

    /// <summary>σ, per square root of a year.</summary>
    [Usual(Quantity.PerYear, Below = 5)]
    public required double Volatility { get; init => field = Require.Decimal(value, 0, 10); }

    /// <summary>The risk-free rate. A market needs this or a <see cref="RateCurve"/>.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    [RequiredKey]
    public double Rate { get => rates?.ForwardRate(0) ?? 0; init => rates = new FlatCurve { Shift = Require.Rate(value) }; }

    /// <summary>The risk-free rates by term.</summary>
    /// <remarks>Null if the rate is flat. Setting it replaces a flat rate, and the reverse.</remarks>
    [TableOf("rate")]
    public YieldCurve? RateCurve
    {
        get => rates is FlatCurve ? null : rates;
        init
        {
            value?.Check("rate");
            rates = value ?? rates as FlatCurve;
        }
    }

    internal override bool IsTraded => false;

    internal YieldCurve Rates => rates ?? throw new InvalidInputException("market.rate", "is missing. Give a number or a curve.");

    /// <inheritdoc/>
    public override IReadOnlyList<double> InitialPrices() => [ForwardAt(0)];

    /// <inheritdoc/>
    public override MarketSimulator CreateSimulator(TimeGrid grid) => grid.Steps == grid.Dates.Count - 1
        ? new MeanRevertingSimulator(this, grid.Dates)
        : throw new InvalidInputException("simulation.steps_per_date", "has no meaning here: the price is exact. Remove it.");

    internal double ForwardAt(double time) => forwardCurve?.Price(time) ?? flatForward
        ?? throw new InvalidInputException("market.forward", "is missing. Give a number or a curve.");

    /// <summary>Of X after so many years from a known value: σ²·(1 − e^(−2κt))/(2κ).</summary>
    internal double VarianceAfter(double years) =>
        Volatility * Volatility * (MeanReversion * years < 1e-7
            ? years
            : (1 - Math.Exp(-2 * MeanReversion * years)) / (2 * MeanReversion));

    internal override IEnumerable<(string Key, YieldCurve Curve)> Curves() =>
        RateCurve is { } curve ? [("market.rate", curve)] : [];

    internal override IEnumerable<(string Cause, string What, double LogSquare)> HeavyTails(double horizon) =>
        [("The volatility", "price", VarianceAfter(horizon))];
}
