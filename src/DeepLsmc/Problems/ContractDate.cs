using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>One date of one block of paths, as a contract sees it. Amounts are in currency, on that date.</summary>
public sealed class ContractDate
{
    private readonly Rows outputs = new(4);
    private readonly Rows rebate = new(1);
    private readonly Rows lapseShare = new(1);
    private readonly Rows strikeGrowth = new(1);

    // The coupon, where the holder may stop, where the issuer may, and what that pays.
    private readonly Rows further;

    internal ContractDate(StoppingProblem problem, TimeGrid grid, MarketSimulator market, Exposure exposure)
    {
        Times = grid.Dates;
        Market = market;
        Prices = market.Prices;
        Bridge = new PriceBridge(market, grid, problem.Market.DropTimes());
        State = new Rows(problem.Contract.StateNames().Count);
        StruckPrices = (problem.StruckIn ?? problem.Market).InitialPrices();
        StruckLevel = exposure.Level(StruckPrices);
        HasLife = problem.Mortality is not null;
        further = new Rows(problem.Contract.Rights == Rights.Positive ? 0 : 4);
    }

    /// <summary>The time of every date, in years.</summary>
    public IReadOnlyList<double> Times { get; }

    /// <summary>The index of the date, from 0.</summary>
    public int Date { get; private set; }

    /// <summary>Whether this is the last date.</summary>
    public bool IsMaturity => Date == Times.Count - 1;

    /// <summary>The market price of each asset. Read them only.</summary>
    public Rows Prices { get; }

    /// <summary>The level at which the contract was struck. Unlike the level on date 0, it stays put when Greeks move the spot.</summary>
    public double StruckLevel { get; }

    /// <summary>
    /// Starts as the level of the contract's <see cref="Exposure"/>, times <see cref="StoppingContract.Units"/>. Moneyness
    /// is measured on it, so a contract may replace it by a better guess of what it will compare with its strike.
    /// </summary>
    public Span<float> Level => outputs[2];

    /// <summary>The part of the price's remaining variance that will reach <see cref="Level"/>. Starts as 1.</summary>
    public double VarianceShare { get; set; }

    /// <summary>What the contract remembers. It is zero before date 0, and estimators see it, so keep it free of currency.</summary>
    public Rows State { get; }

    /// <summary>What stopping now pays, or maturity; never negative. Starts as zero.</summary>
    public Span<float> Payoff => outputs[0];

    /// <summary>What is paid now for a death since the date before; never negative. Starts as zero.</summary>
    public Span<float> DeathBenefit => outputs[1];

    /// <summary>Starts as 1. Set it to 0 on paths that will never pay again, to keep them out of the regressions.</summary>
    public Span<float> Active => outputs[3];

    /// <summary>What the first price did since the date before.</summary>
    internal PriceBridge Bridge { get; }

    /// <summary>
    /// What was paid to a living holder at some time since the date before. It is zero unless the contract writes it.
    /// </summary>
    internal Span<float> Rebate => rebate[0];

    /// <summary>The share of living holders that leaves now for <see cref="Payoff"/>, before any decision.</summary>
    internal Span<float> LapseShare => lapseShare[0];

    /// <summary>
    /// The path's own strike over the contract's reference amount; positive. Prices and values are measured against that strike.
    /// </summary>
    internal Span<float> StrikeGrowth => strikeGrowth[0];

    internal MarketSimulator Market { get; }

    /// <summary>The prices at which the contract was struck.</summary>
    internal IReadOnlyList<double> StruckPrices { get; }

    internal bool HasLife { get; }

    /// <summary>
    /// What a living holder is paid now, before any decision. This and the next three need <see cref="Rights"/> stated.
    /// </summary>
    internal Span<float> Coupon => further[0];

    /// <summary>Positive where the holder may stop for <see cref="Payoff"/>, which may then be negative.</summary>
    internal Span<float> HolderOpen => further[1];

    /// <summary>Positive where the issuer may stop.</summary>
    internal Span<float> IssuerOpen => further[2];

    /// <summary>What the holder then receives.</summary>
    internal Span<float> IssuerPayoff => further[3];

    /// <summary>Clears the payments and the rights, for a time between two dates.</summary>
    internal void Pause()
    {
        outputs.Slice(0, 2).Clear();
        further.Clear();
        rebate.Clear();
        lapseShare.Clear();
    }

    internal void MoveTo(int date)
    {
        (Date, VarianceShare) = (date, 1);
        outputs.Slice(0, 2).Clear();
        further.Clear();
        Active.Fill(1);
        if (date == 0)
            State.Clear();
    }
}
