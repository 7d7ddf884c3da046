using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>
/// A guaranteed lifetime withdrawal benefit: on each anniversary a living holder may withdraw a share of the base, even from an
/// empty account. Death pays the account on the next anniversary.
/// </summary>
/// <remarks>
/// The value is proportional to the account and the base together. So the problem's state is the account of the same contract
/// scaled to today's base, and its model's amounts are that contract's. Only the library's solvers follow the scale along a path.
/// </remarks>
public sealed record Glwb : Contract, IFeeContract, IAccountContract
{
    /// <summary>What was paid at issue, in currency.</summary>
    public required double Premium { get; init => field = Require.Amount(value); }

    /// <summary>The share of the base that may be withdrawn on each anniversary.</summary>
    [Usual(Quantity.PerYear, Below = 0.25)]
    public required double WithdrawalRate { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>The share by which the base grows on an anniversary without a withdrawal.</summary>
    [Usual(Quantity.PerYear, Below = 0.25)]
    public double Bonus { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>Every so many years from issue, the base rises to the account that the holder leaves. 0 means never.</summary>
    public int RatchetYears { get; init => field = Require.Count(value, 0, 120); }

    /// <summary>
    /// The share that surrender loses of the account beyond the withdrawal, by policy year, and 0 after the list. An anniversary
    /// belongs to the year that it ends.
    /// </summary>
    [Usual(Quantity.Share, Below = 0.5)]
    public IReadOnlyList<double> SurrenderCharges
    {
        get;
        init => field = [.. value.Select(charge => Require.Decimal(charge, 0, 1))];
    } = [];

    /// <summary>Whether the holder always withdraws, or chooses the best of withdrawing, waiting and surrender.</summary>
    public Withdrawals Withdrawals { get; init; }

    /// <summary>The anniversary, counted from issue, until which a static holder waits to withdraw.</summary>
    public int FirstWithdrawal { get; init => field = Require.Count(value, 1, 120); } = 1;

    /// <summary>Taken from the account continuously, per year: 0.01 is 100 basis points.</summary>
    [Usual(Quantity.PerYear, Below = 0.1)]
    public double Fee { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>Today's account, in currency. When null, the premium.</summary>
    public double? Fund { get; init => field = value is { } amount ? Require.AmountOrZero(amount) : null; }

    /// <summary>Today's base, in currency. When null, the premium.</summary>
    public double? Base { get; init => field = value is { } amount ? Require.Amount(amount) : null; }

    /// <summary>The years since issue. If they are whole, today's anniversary has passed.</summary>
    public double Elapsed { get; init => field = Require.Between(value, 0, 120); }

    /// <summary>
    /// The static holders who leave, after the date's withdrawal, for the rest of the account less the charge.
    /// </summary>
    public Lapses? Lapse { get; init; }

    /// <summary>A fair fee makes a contract in force worth its account.</summary>
    double IFeeContract.Premium => Fund ?? Premium;

    internal override double YearsInForce => Elapsed;

    /// <inheritdoc/>
    public Contract WithFee(double fee) => this with { Fee = fee };

    /// <inheritdoc/>
    public override ControlProblem On(Market market, MortalityModel? mortality = null) => On(new Deal(this, market, mortality));

    ControlModel IAccountContract.Build(Deal deal, ControlSettings settings)
    {
        Lifetime lifetime = LifetimeIn(deal);
        AccountProblem.RefuseLapses(Lapse);
        if (Withdrawals == Withdrawals.Optimal && FirstWithdrawal > 1)
        {
            throw new InvalidInputException(
                "contract.first_withdrawal",
                "has no meaning where the holder chooses when to start. Remove it, or set contract.withdrawals = \"static\".");
        }

        if (Withdrawals == Withdrawals.Optimal)
            AccountProblem.RequireSimulated(deal, "Set contract.withdrawals = \"static\", or simulate the market.");
        return new GlwbModel(this, lifetime, deal, settings);
    }

    internal Lifetime LifetimeIn(Deal deal) => Lifetime.Of(
        deal.Mortality ?? throw new InvalidInputException(
            "mortality", "is missing. A glwb pays for life, so it needs a life table or a law of mortality."),
        Elapsed);

    internal override ControlProblem On(Deal deal) => new AccountProblem(deal);
}
