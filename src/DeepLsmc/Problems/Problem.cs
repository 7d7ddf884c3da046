using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;

namespace DeepLsmc.Problems;

/// <summary>Something to solve: a <see cref="StoppingProblem"/> or a <see cref="ControlProblem"/>.</summary>
public abstract record Problem
{
    private protected Problem()
    {
    }

    /// <summary>The estimator to use where the options name none.</summary>
    public virtual Estimator DefaultEstimator() => new SplineEstimator();

    /// <summary>The objects whose public properties define it, by their section in a model file.</summary>
    internal virtual (string Section, object? Part)[] Parts => [("problem", this)];

    /// <summary>Null unless the problem is a contract in a market.</summary>
    internal virtual Deal? Deal => null;

    /// <summary>The same problem as one of stopping; null if decisions move its state.</summary>
    internal virtual StoppingProblem? AsStopping => this as StoppingProblem;

    /// <summary>The units of the asset in the holder's fund at time 0; null unless the value is a fund and a net cost.</summary>
    internal double? FundUnits => AsStopping is { Contract.HoldsFund: true } own ? own.Contract.Units(own.InitialLevel, 0) : null;

    /// <summary>What is read from each life table that the problem uses.</summary>
    internal virtual LifeTableReading[] LifeTables() => Deal?.Mortality?.LifeTables() ?? [];

    /// <summary>The market's curves of rates and yields, by their keys.</summary>
    internal IEnumerable<(string Key, YieldCurve Curve)> Curves() => Deal?.Market.Curves() ?? [];

    /// <summary>What is read from each of those that is a file.</summary>
    internal Dictionary<string, CurveReading> CurveFiles() => Curves()
        .Where(entry => entry.Curve is CurveFile)
        .ToDictionary(entry => entry.Key, entry => ((CurveFile)entry.Curve).Describe());
}

/// <summary>The terms of a contract. Public properties are recorded with a saved policy.</summary>
public abstract record Contract
{
    private protected Contract()
    {
    }

    /// <summary>The contract as its user gave it, if this one restates it for a solver.</summary>
    internal virtual Contract Stated => this;

    /// <summary>The years since its issue.</summary>
    internal virtual double YearsInForce => 0;

    /// <summary>Whether it is known to pay the same if two assets change places.</summary>
    internal virtual bool TreatsAssetsAlike => false;

    /// <summary>Poses the contract in a market, on a life or not.</summary>
    public abstract Problem On(Market market, MortalityModel? mortality = null);

    /// <summary>Poses it with terms that were fixed in another market.</summary>
    internal abstract Problem On(Deal deal);

    /// <summary>The contract as a model with a valuation date means it.</summary>
    /// <param name="today">The date of time 0.</param>
    /// <param name="dated">Whether any of its times was given as a date.</param>
    internal virtual Contract OnCalendar(DateOnly today, bool dated) => this;
}

/// <summary>A contract that is paid for by a running fee. Its value must fall as the fee rises.</summary>
public interface IFeeContract
{
    /// <summary>What the holder pays at time 0.</summary>
    double Premium { get; }

    /// <summary>The same contract with another fee, as a decimal per year.</summary>
    Contract WithFee(double fee);
}

/// <summary>A contract with its market and life: what fee searches and Greeks vary.</summary>
/// <param name="Contract">The terms.</param>
/// <param name="Market">The prices and the discounting.</param>
/// <param name="Mortality">Null if nobody dies.</param>
/// <param name="StruckIn">The market in which the terms were fixed, if it has since been shifted.</param>
internal sealed record Deal(Contract Contract, Market Market, MortalityModel? Mortality, Market? StruckIn = null)
{
    /// <summary>The life as the contract's holder: unless it says otherwise, it was selected at the contract's issue.</summary>
    public MortalityModel? Mortality { get => field?.InsuredFor(Contract.Stated.YearsInForce); init; } = Mortality;

    public Problem Problem => Contract.On(this);

    public (string Section, object? Part)[] Parts =>
        [("market", Market), ("mortality", Mortality), ("contract", Contract.Stated)];

    /// <summary>Shifts all assets, or one. Null if the market cannot be shifted so.</summary>
    public Deal? Shifted(MarketShift shift, int? asset = null)
    {
        Market? shifted = asset is { } one ? Market.AssetShifted(one, shift) : Market.Shifted(shift);
        return shifted is null ? null : this with { Market = shifted, StruckIn = Market };
    }
}
