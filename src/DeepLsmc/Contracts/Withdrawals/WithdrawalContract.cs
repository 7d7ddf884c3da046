using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>An account in one asset, with a guarantee on withdrawals. Nothing is withdrawn at time 0, and the account floors at zero.</summary>
public abstract record WithdrawalContract : Contract, IFeeContract, IAccountContract
{
    private protected WithdrawalContract()
    {
    }

    /// <summary>The account at time 0, in currency.</summary>
    public required double Premium { get; init => field = Require.Amount(value); }

    /// <summary>Dates a year on which the holder may withdraw.</summary>
    public required int DatesPerYear { get; init => field = Require.Count(value, 1, 366); }

    /// <summary>The share that is lost of any withdrawal above the guaranteed amount.</summary>
    [Usual(Quantity.Share, Below = 1)]
    public required double Penalty { get; init => field = Require.Decimal(value, 0, 1); }

    /// <summary>Taken from the account continuously, per year: 0.01 is 100 basis points.</summary>
    [Usual(Quantity.PerYear, Below = 0.1)]
    public double Fee { get; init => field = Require.Decimal(value, 0, 1); }

    /// <inheritdoc/>
    public Contract WithFee(double fee) => this with { Fee = fee };

    /// <inheritdoc/>
    public override ControlProblem On(Market market, MortalityModel? mortality = null) => On(new Deal(this, market, mortality));

    ControlModel IAccountContract.Build(Deal deal, ControlSettings settings) => Build(deal, settings);

    internal override ControlProblem On(Deal deal) => new AccountProblem(deal);

    private protected abstract ControlModel Build(Deal deal, ControlSettings settings);

    private protected Account AccountOn(double[] times, Deal deal) =>
        new(Premium, Premium, Fee, times, deal.Mortality?.SurvivalOn(times));
}
