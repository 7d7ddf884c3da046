using System.Numerics;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Scenarios;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Contracts;

/// <summary>Which side of the strike an option pays on.</summary>
public enum OptionRight
{
    /// <summary>max(level − strike, 0).</summary>
    Call,

    /// <summary>max(strike − level, 0).</summary>
    Put,
}

/// <summary>When an option may be exercised.</summary>
public enum Exercise
{
    /// <summary>At maturity only.</summary>
    European,

    /// <summary>On its dates.</summary>
    Bermudan,

    /// <summary>At any time. If dates are given: on them, at time 0, and just before every cash dividend.</summary>
    American,
}

/// <summary>A call or a put on some level of the market's prices.</summary>
public abstract record OptionContract : StoppingContract
{
    private const int DefaultDates = 50;

    private protected OptionContract()
    {
    }

    /// <summary>In currency. A basket's may be zero or negative.</summary>
    public required double Strike
    {
        get;
        init => field = this is BasketOption ? Require.SignedAmount(value) : Require.Amount(value);
    }

    /// <summary>In years.</summary>
    [Time]
    public required double Maturity { get; init => field = Require.Between(value, 1e-4, 120); }

    /// <summary>When the option may be exercised.</summary>
    public Exercise Exercise { get; init; }

    /// <summary>
    /// The dates of exercise and of observation. Without them an American option is exercised, and its barrier watched, at any
    /// time, on dates that the solver chooses. A European one then has 50, on which its control variate trades, or
    /// the times of a scenario file that lacks those.
    /// </summary>
    [Time]
    public OptionDates? Dates { get; init; }

    internal override bool StopsAnyTime => Exercise == Exercise.American;

    internal override bool DatesAreOpen => Dates is null;

    /// <summary>A barrier that is always watched takes the price for lognormal between dates.</summary>
    internal override bool TakesNegativePrices => this is not BarrierOption { Dates: null };

    /// <summary>Whether the payoff looks at the price on each date.</summary>
    private protected virtual bool Observes => false;

    private protected abstract OptionRight Side { get; }

    private protected bool OpenAtStart => Exercise == Exercise.American || (Exercise == Exercise.Bermudan && Dates is { IncludesStart: true });

    /// <inheritdoc/>
    public override IReadOnlyList<double> Schedule(Market market)
    {
        if (Dates is null && (Observes || Exercise == Exercise.Bermudan))
            throw new InvalidInputException("contract.dates", "is missing. Give the number of equally spaced dates, or a list of times.");
        if (Dates is null && Exercise == Exercise.American && market.TimesUntil(Maturity) is { } given)
            return given;
        double[] dates = (Dates ?? DefaultDates).Until(Maturity);
        if (Dates is null && market.TimesUntil(Maturity) is { } times && !dates.All(date => ScenarioSimulator.Has(times, date)))
            return times;
        if (Exercise != Exercise.American)
            return dates;

        // An added date would also be an added observation, which would change the contract.
        double[] all = TimeGrid.Merge(dates, market.DropTimes());
        return !Observes || all.Length == dates.Length
            ? all
            : throw new InvalidInputException("contract.dates", "must include the time of every dividend, for exercise just before it.");
    }

    /// <inheritdoc/>
    public override bool CanStopEarly() => Exercise != Exercise.European;

    /// <inheritdoc/>
    public override double ReferenceAmount() => Strike;

    /// <inheritdoc/>
    public override double? PayoffAtStart(double level) =>
        OpenAtStart ? Math.Max(Side == OptionRight.Call ? level - Strike : Strike - level, 0) : null;

    /// <inheritdoc/>
    public override void Evaluate(ContractDate today) => Pay(today.Level, today.Payoff);

    private protected void Pay(Span<float> levels, Span<float> payoffs)
    {
        float sign = Side == OptionRight.Call ? 1 : -1, strike = (float)Strike;
        Span<Vector<float>> level = levels.Vectors(), payoff = payoffs.Vectors();
        for (int v = 0; v < level.Length; v++)
            payoff[v] = (sign * (level[v] - strike)).AtLeast(0);
    }
}

/// <summary>An option that is a call or a put, as its holder chose.</summary>
public abstract record CallOrPut : OptionContract
{
    private protected CallOrPut()
    {
    }

    /// <summary>Call or put.</summary>
    public required OptionRight Right { get; init; }

    private protected override OptionRight Side => Right;
}

/// <summary>A call or a put on one asset.</summary>
public sealed record VanillaOption : CallOrPut;

/// <summary>A call on the highest of the assets' prices.</summary>
public sealed record MaxCall : OptionContract
{
    internal override bool TreatsAssetsAlike => true;

    private protected override OptionRight Side => OptionRight.Call;

    /// <inheritdoc/>
    public override Exposure ExposureTo(int assets) => Exposure.Highest;
}

/// <summary>A call or a put on a weighted sum of the assets' prices.</summary>
public sealed record BasketOption : CallOrPut
{
    /// <summary>Units of each asset, of either sign. When null, the basket is the mean price.</summary>
    public PerAsset? Weights { get; init => field = value?.Map(weight => Require.SignedAmount(weight)); }

    internal override bool TreatsAssetsAlike => Weights?.IsCommon ?? true;

    /// <inheritdoc/>
    public override Exposure ExposureTo(int assets)
    {
        Weights?.CheckLength(assets, "contract.weights");
        return Weights?.All(weight => weight == 0) != true
            ? Exposure.Sum([.. Enumerable.Range(0, assets).Select(asset => Weights?[asset] ?? (1.0 / assets))])
            : throw new InvalidInputException("contract.weights", "are all zero. Give at least one asset a weight.");
    }
}
