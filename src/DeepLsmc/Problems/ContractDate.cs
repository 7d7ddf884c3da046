using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>One date of one block of paths, as a contract sees it. Amounts are in currency, on that date.</summary>
public sealed class ContractDate
{
    private readonly Rows outputs = new(4);
    private readonly Rows rebate = new(1);

    internal ContractDate(IReadOnlyList<double> times, Rows prices, PriceBridge bridge, int states, double struckLevel)
    {
        Times = times;
        Prices = prices;
        Bridge = bridge;
        State = new Rows(states);
        StruckLevel = struckLevel;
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

    /// <summary>What was paid to a living holder at some time since the date before. It is zero unless the contract writes it.</summary>
    internal Span<float> Rebate => rebate[0];

    internal void MoveTo(int date)
    {
        (Date, VarianceShare) = (date, 1);
        outputs.Slice(0, 2).Clear();
        Active.Fill(1);
        if (date == 0)
            State.Clear();
    }
}
