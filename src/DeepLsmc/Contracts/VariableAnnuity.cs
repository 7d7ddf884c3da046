using System.Numerics.Tensors;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A fund F = premium·(S/S₀)·e^(−fee·t) that pays max(guarantee, F) at maturity, or at the end of the period of death.
/// Surrender at time t pays e^(−charge·(T − t))·F.
/// </summary>
public sealed record VariableAnnuity : StoppingContract, IFeeContract
{
    /// <summary>The fund at time 0, in currency.</summary>
    public required double Premium { get; init => field = Require.Amount(value); }

    /// <summary>The least that death or maturity pays, in currency.</summary>
    public required double Guarantee { get; init => field = Require.AmountOrZero(value); }

    /// <summary>T, in years.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>Dates a year on which surrender is open and death benefits are paid.</summary>
    public int DatesPerYear { get; init => field = Require.Count(value, 1, 366); } = 12;

    /// <summary>Taken from the fund continuously, per year: 0.01 is 100 basis points.</summary>
    [Usual(Quantity.PerYear, Below = 0.1)]
    public double Fee { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>Whether the holder may surrender, from the first date to the last before maturity.</summary>
    public bool Surrender { get; init; } = true;

    /// <summary>The charge on surrender, per year left.</summary>
    [Usual(Quantity.PerYear, Below = 0.1)]
    public double SurrenderCharge { get; init => field = Require.Decimal(value, 0, 1); }

    /// <inheritdoc/>
    public Contract WithFee(double fee) => this with { Fee = fee };

    /// <inheritdoc/>
    public override IReadOnlyList<double> Schedule(Market market) => TimeGrid.Periodic(Maturity, DatesPerYear);

    /// <inheritdoc/>
    public override bool CanStopEarly() => Surrender;

    /// <inheritdoc/>
    public override double ReferenceAmount() => Guarantee > 0 ? Guarantee : Premium;

    /// <inheritdoc/>
    public override double Units(double struckLevel, double time) => Premium / struckLevel * Math.Exp(-Fee * time);

    /// <inheritdoc/>
    public override string StopName() => "surrender";

    internal override bool SurvivesByTrapezoid => true;

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today)
    {
        Span<float> fund = today.Level;
        TensorPrimitives.Max(fund, (float)Guarantee, today.DeathBenefit);
        if (today.IsMaturity)
            today.DeathBenefit.CopyTo(today.Payoff);
        else
            TensorPrimitives.Multiply(fund, (float)Math.Exp(-SurrenderCharge * (Maturity - today.Times[today.Date])), today.Payoff);
    }
}
