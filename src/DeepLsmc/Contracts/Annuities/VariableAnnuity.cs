using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A fund F = F₀·(S/S₀)·e^(−fee·t) that pays the larger of F and a base at maturity, or at the end of the period of death.
/// A lapse or a surrender pays F less a charge.
/// </summary>
public sealed record VariableAnnuity : StoppingContract, IFeeContract
{
    private readonly double? guarantee;

    /// <summary>What was paid in at issue, in currency.</summary>
    public required double Premium { get; init => field = Require.Amount(value); }

    /// <summary>The base of each benefit that states none, in currency. By default it is the premium.</summary>
    [DerivedDefault]
    public double Guarantee { get => guarantee ?? Premium; init => guarantee = Require.AmountOrZero(value); }

    /// <summary>F₀, the fund today, in currency. By default it is the premium.</summary>
    public double? Fund { get; init => field = value is { } given ? Require.AmountOrZero(given) : null; }

    /// <summary>The years since issue, from which anniversaries and policy years count. By default the contract is new.</summary>
    public double? Elapsed { get; init => field = value is { } given ? Require.Between(given, 0, 120) : null; }

    /// <summary>T, the years that are left.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>Dates a year on which surrender is open and death benefits are paid.</summary>
    public int DatesPerYear { get; init => field = Require.Count(value, 1, 366); } = 12;

    /// <summary>Taken from the fund continuously, per year: 0.01 is 100 basis points.</summary>
    [Usual(Quantity.PerYear, Below = 0.1)]
    public double Fee { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>The least that maturity pays. By default it is the guarantee; false pays the fund alone.</summary>
    /// <remarks>In C#, false is <see cref="Benefit.None"/>.</remarks>
    public Benefit? MaturityBenefit { get; init; }

    /// <summary>The least that a death pays. By default it is the guarantee; false pays the fund alone.</summary>
    /// <remarks>In C#, false is <see cref="Benefit.None"/>.</remarks>
    public Benefit? DeathBenefit { get; init; }

    /// <summary>Whether the holder surrenders when that is best, from the first date to the last before maturity.</summary>
    public bool Surrender { get; init; } = true;

    /// <summary>The charge on leaving, per year left: the holder gets e^(−charge·(T − t))·F.</summary>
    [Usual(Quantity.PerYear, Below = 0.1)]
    public double SurrenderCharge { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>The charge on leaving, as a share of the fund, by policy year from issue. After the list there is none.</summary>
    [Usual(Quantity.Share, Below = 0.5)]
    public IReadOnlyList<double>? SurrenderCharges { get; init => field = value is null ? null : Lapses.Shares(value); }

    /// <summary>The holders who leave whether or not that is best. By default there are none.</summary>
    public Lapses? Lapse { get; init; }

    /// <summary>
    /// With the date of time 0, dates and anniversaries step by calendar months. A model file sets it if the maturity is a date.
    /// </summary>
    public DateOnly? ValuationDate { get; init; }

    /// <summary>A fee is fair if the contract is worth what the holder has in it today.</summary>
    double IFeeContract.Premium => InitialFund;

    internal double InitialFund => Fund ?? Premium;

    /// <summary>A positive amount to measure the others by: the fund, unless that is empty.</summary>
    internal double Size => InitialFund > 0 ? InitialFund : Premium;

    internal BaseTerms MaturityTerms => BaseTerms.Of(MaturityBenefit, Guarantee);

    internal BaseTerms DeathTerms => BaseTerms.Of(DeathBenefit, Guarantee);

    /// <summary>Whether the fund is measured against the maturity benefit's base, and not the death benefit's.</summary>
    internal bool MaturityLeads => MaturityTerms.Pays;

    internal BaseTerms LeadTerms => MaturityLeads ? MaturityTerms : DeathTerms;

    internal override double YearsInForce => Elapsed ?? 0;

    internal override bool HoldsFund => true;

    internal override bool StrikeMoves => LeadTerms.Moves;

    internal bool GuaranteeIsIdle => guarantee is not null && MaturityBenefit?.Base is not null && DeathBenefit?.Base is not null;

    private bool HasRiders => (MaturityBenefit, DeathBenefit, SurrenderCharges, Lapse) is not (null, null, null, null);

    /// <inheritdoc/>
    public Contract WithFee(double fee) => this with { Fee = fee };

    /// <inheritdoc/>
    public override IReadOnlyList<double> Schedule(Market market) => new AnnuityCalendar(this).Times;

    /// <inheritdoc/>
    public override bool CanStopEarly() => Surrender;

    /// <inheritdoc/>
    public override double ReferenceAmount() => LeadTerms.Start > 0 ? LeadTerms.Start : Size;

    /// <inheritdoc/>
    public override double Units(double struckLevel, double time) => InitialFund / struckLevel * Math.Exp(-Fee * time);

    /// <inheritdoc/>
    public override string StopName() => "surrender";

    /// <inheritdoc/>
    public override IReadOnlyList<string> StateNames() =>
    [
        .. AnnuityScaling.SeesDeathBase(this) ? [AccountProgram.DeathBaseName] : (string[])[],
        .. LeadTerms.Ratchets && AnnuityScaling.DependOnSize(Lapse) ? [AccountProgram.BaseName] : (string[])[],
    ];

    /// <inheritdoc/>
    public override Provisions Provides() => Lapse is null ? Provisions.None : Provisions.Lapses;

    /// <inheritdoc/>
    /// <exception cref="NotSupportedException">Another contract calls it, and this one has riders.</exception>
    public override void Evaluate(ContractDate today)
    {
        if (HasRiders)
            throw new NotSupportedException("An annuity with riders cannot be part of another contract.");
        today.EvaluatorOf(this)!.Evaluate();
    }

    internal double ShareAfterRunningCharge(double time) => Math.Exp(-SurrenderCharge * (Maturity - time));

    internal override Contract OnCalendar(DateOnly today, bool dated) => dated ? this with { ValuationDate = today } : this;

    internal override ContractProgram ProgramIn(Setting setting, MortalityModel? life) =>
        new AnnuityProgram(new AnnuityCalendar(this, setting.Dates), setting, life);

    internal override MortalitySimulator Follow(MortalityModel life, double[] dates) => life.Simulate(dates, byTrapezoid: true);
}
