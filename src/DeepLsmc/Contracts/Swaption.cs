using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using static System.FormattableString;

namespace DeepLsmc.Contracts;

/// <summary>Which leg of a swap its holder pays.</summary>
public enum SwapSide
{
    /// <summary>Pays the fixed rate, and receives the floating one.</summary>
    Payer,

    /// <summary>Receives the fixed rate, and pays the floating one.</summary>
    Receiver,
}

/// <summary>
/// The right to enter what is left of a swap. With P the price of a bond and τ the periods' lengths, a payer's swap that starts
/// at t is worth notional·(1 − P(t, maturity) − strike·Σ τ·P(t, payment)). One curve both discounts and sets the floating rate.
/// </summary>
public sealed record Swaption : StoppingContract
{
    /// <summary>Payer or receiver.</summary>
    public required SwapSide Side { get; init; }

    /// <summary>In currency.</summary>
    public required double Notional { get; init => field = Require.Amount(value); }

    /// <summary>The fixed rate: simple, on each period's length.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.25)]
    public required double Strike { get; init => field = Require.Rate(value); }

    /// <summary>When the swap's first period starts, in years.</summary>
    [Time]
    public required double Start { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>When its last period ends, in years. That period may be short.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>Fixed payments a year.</summary>
    public int PaymentsPerYear { get; init => field = Require.Count(value, 1, 12); } = 1;

    /// <summary>European, at the start only; or Bermudan, at the start of every period.</summary>
    public Exercise Exercise
    {
        get;
        init => field = value != Exercise.American
            ? value
            : throw Require.Refuse(nameof(Exercise), "must be european or bermudan.");
    }

    /// <summary>With the date of time 0, the periods are calendar months. A model file sets it where it gives dates.</summary>
    public DateOnly? ValuationDate { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<double> Schedule(Market market) =>
        Exercise == Exercise.Bermudan ? [0, .. Periods()[..^1]] : [0, Periods()[0]];

    /// <inheritdoc/>
    public override bool CanStopEarly() => Exercise == Exercise.Bermudan;

    /// <summary>0: the payoff bends where the swap is worth nothing.</summary>
    public override double ReferenceAmount() => 0;

    /// <inheritdoc/>
    public override Exposure ExposureTo(int assets) => Exposure.First;

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today) => Prepare(today)();

    internal override bool NeedsAssets => false;

    internal override LeadShape Lead(int assets) => new() { Kinks = 1 };

    internal override Contract OnCalendar(DateOnly today, bool dated) => dated ? this with { ValuationDate = today } : this;

    internal override Action Prepare(ContractDate today)
    {
        Bonds bonds = today.Market.Bonds
            ?? throw new InvalidInputException("market.type", "gives no prices of bonds, which a swaption needs. Use rates.");
        double[] periods = Periods();
        return () => WriteSwap(today, bonds, periods);
    }

    /// <summary>The start of each period, and the maturity.</summary>
    private double[] Periods() => Maturity > Start + 1e-4
        ? [.. MonthClock.Periodic(ValuationDate?.DateAt(Start), Maturity - Start, PaymentsPerYear).Select(time => Start + time)]
        : throw new InvalidInputException(
            "contract.maturity", Invariant($"must lie after the start, {Start}, but is {Maturity}."));

    private void WriteSwap(ContractDate today, Bonds bonds, double[] periods)
    {
        double now = today.Times[today.Date];
        int first = Math.Max(0, today.Date - 1);
        float signed = (float)(Side == SwapSide.Payer ? Notional : -Notional);
        using var bond = new Scratch(1);
        Span<float> swap = today.Level;
        bonds.Write(now, periods[first], swap);
        for (int end = first + 1; end < periods.Length; end++)
        {
            double payment = (Strike * (periods[end] - periods[end - 1])) + (end == periods.Length - 1 ? 1 : 0);
            bonds.Write(now, periods[end], bond[0]);
            TensorPrimitives.MultiplyAdd(bond[0], (float)-payment, swap, swap);
        }

        TensorPrimitives.Multiply(swap, signed, swap);
        TensorPrimitives.Max(swap, 0, today.Payoff);
    }
}
