using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Problems;

namespace DeepLsmc.Economics;

/// <summary>Who is alive. Its number is the mode of a household that has used no option; one that has adds 2.</summary>
public enum FamilyStatus
{
    /// <summary>One person.</summary>
    Single,

    /// <summary>Two of the same age. The survivor keeps everything.</summary>
    Couple,
}

/// <summary>An amount for each family status.</summary>
public sealed record ByStatus
{
    /// <summary>For one person.</summary>
    public required double Single { get; init => field = Require.AmountOrZero(value); }

    /// <summary>For both together.</summary>
    public required double Couple { get; init => field = Require.AmountOrZero(value); }

    internal double this[int status] => status == 0 ? Single : Couple;

    internal static ByStatus Of(double single, double couple) => new() { Single = single, Couple = couple };
}

/// <summary>
/// A household that chooses its consumption and its risky share each year (Andréasson, Shevchenko and Novikov). Amounts are
/// real dollars. Utilities have different exponents, so another unit changes the answer.
/// </summary>
public sealed record RetiredHousehold
{
    /// <summary>At the first decision.</summary>
    public required FamilyStatus Status { get; init; }

    /// <summary>At the first decision.</summary>
    public int Age { get; init => field = Require.Count(value, 18, 119); } = 65;

    /// <summary>Nobody lives past it. The last decision is a year before.</summary>
    public int FinalAge { get; init => field = Require.Count(value, 19, 120); } = 100;

    /// <summary>All that the household has, its house included.</summary>
    public required double Wealth { get; init => field = Require.Between(value, 0, 1e10); }

    /// <summary>The part of the wealth that is a house; 0 for a renter. When null, the first decision chooses it.</summary>
    [AbsentAs("optimal")]
    public double? House { get; init => field = value is { } given ? Require.AmountOrZero(given) : null; } = 0;

    /// <summary>The cheapest house that can be chosen.</summary>
    public double CheapestHouse { get; init => field = Require.Amount(value); } = 30_000;

    /// <summary>The utilities.</summary>
    public Preferences Preferences { get; init; } = Preferences.Calibration2016;

    /// <summary>The means-tested pension; null for none.</summary>
    [AbsentAs("none")]
    public AgePension? Pension { get; init; } = AgePension.Australia2017;

    /// <summary>What must be drawn and spent each year; null for no rule.</summary>
    [AbsentAs("false")]
    public MinimumDrawdown? MinimumDrawdown { get; init; }

    /// <summary>Life annuities to buy in any year; null for none.</summary>
    [AbsentAs("false")]
    public LifeAnnuities? Annuities { get; init; }

    /// <summary>A loan against the house; null for none.</summary>
    [AbsentAs("false")]
    public ReverseMortgage? ReverseMortgage { get; init; }

    /// <summary>Moving to a dearer or a cheaper house in any year; null if the house stays.</summary>
    [AbsentAs("false")]
    public Resizing? Resizing { get; init; }

    /// <summary>Of utility, continuously compounded. When null, the market's long-run cash rate.</summary>
    [Usual(Quantity.PerYear, Above = -0.1, Below = 0.2)]
    public double? DiscountRate { get; init => field = value is { } given ? Require.Decimal(given, -0.2, 0.5) : null; }

    /// <summary>Poses the problem. A life table with both sexes is blended, unless it names one.</summary>
    /// <exception cref="InvalidInputException">The floor is out of reach, the table ends too early, or settings conflict.</exception>
    public ControlProblem On(LognormalReturns market, MortalityModel? mortality = null) => new Posed(new Outlook(this, market, mortality), mortality);

    private sealed record Posed(Outlook Outlook, MortalityModel? Mortality) : ControlProblem
    {
        internal override (string Section, object? Part)[] Parts => [("market", Outlook.Market), ("mortality", Mortality), ("household", Outlook.Household)];

        internal override LifeTableReading[] LifeTables() => Mortality is LifeTableMortality table
            ? [.. HouseholdSurvival.TablesOf(table).Select(used => (used with { Age = Outlook.Household.Age }).Describe())]
            : [];

        // Utilities must keep their sign, and quadrature leaves no noise to correct for.
        public override Estimator DefaultEstimator() => new SplineEstimator { Transform = ResponseTransform.Log, Correction = BiasCorrection.None };

        public override ControlModel Build(ControlSettings settings) => settings.StepsPerDate is null
            ? new HouseholdModel(Outlook, settings)
            : throw new InvalidInputException("simulation.steps_per_date", "has no meaning here: each year is stepped exactly. Remove it.");
    }
}
