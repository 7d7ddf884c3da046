using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>One date of one block of paths, as a contract sees it. Amounts are in currency, on that date.</summary>
public sealed class ContractDate
{
    private readonly Rows outputs = new(2);

    internal ContractDate(IReadOnlyList<double> times, int underlyings, int states) =>
        (Times, Prices, State) = (times, new Rows(underlyings), new Rows(states));

    /// <summary>The time of every date, in years.</summary>
    public IReadOnlyList<double> Times { get; }

    /// <summary>The index of the date, from 0.</summary>
    public int Date { get; private set; }

    /// <summary>Whether this is the last date.</summary>
    public bool IsMaturity => Date == Times.Count - 1;

    /// <summary>The price of each underlying, times <see cref="StoppingContract.Units"/>.</summary>
    public Rows Prices { get; }

    /// <summary>What the contract remembers. It is zero before date 0, and estimators see it, so keep it free of currency.</summary>
    public Rows State { get; }

    /// <summary>What stopping now pays, or maturity; never negative. Starts as zero.</summary>
    public Span<float> Payoff => outputs[0];

    /// <summary>What is paid now for a death since the date before; never negative. Starts as zero.</summary>
    public Span<float> DeathBenefit => outputs[1];

    internal void MoveTo(int date)
    {
        Date = date;
        outputs.Clear();
        if (date == 0)
            State.Clear();
    }
}
