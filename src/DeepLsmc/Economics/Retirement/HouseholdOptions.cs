namespace DeepLsmc.Economics;

/// <summary>The least share of liquid wealth to draw each year, by age. The defaults are Australia's.</summary>
public sealed record MinimumDrawdown
{
    /// <summary>Where each band after the first starts.</summary>
    public IReadOnlyList<int> Ages
    {
        get;
        init => field = value.Zip(value.Skip(1)).All(pair => pair.First < pair.Second) ? [.. value] : throw Require.Refuse(nameof(Ages), "must increase.");
    } = [65, 75, 80, 85, 90, 95];

    /// <summary>One for each band, so one more than there are ages.</summary>
    [Usual(Quantity.PerYear, Below = 0.5)]
    public IReadOnlyList<double> Rates { get; init => field = [.. value.Select(rate => Require.Decimal(rate, 0, 0.9, nameof(Rates)))]; } =
        [0.04, 0.05, 0.06, 0.07, 0.09, 0.11, 0.14];

    internal double At(int age) => Rates.Count == Ages.Count + 1
        ? Rates[Ages.Count(start => start <= age)]
        : throw new InvalidInputException("household.minimum_drawdown.rates", $"has {Rates.Count} entries, but {Ages.Count} ages make {Ages.Count + 1} bands.");
}

/// <summary>A real income from the next year on, for as long as anyone in the household lives. It cannot be sold.</summary>
public sealed record LifeAnnuities
{
    /// <summary>The seller prices with each survival probability raised to the power 1 − loading.</summary>
    [Usual(Quantity.Share, Below = 1)]
    public double Loading { get; init => field = Require.Decimal(value, 0, 1); } = 0.15;

    /// <summary>The share of the income that the income test counts. The asset test counts its price.</summary>
    public double AssessedShare { get; init => field = Require.Decimal(value, 0, 1); } = 0.1;
}

/// <summary>A loan that grows until death or a move, and never takes more than the house.</summary>
public sealed record ReverseMortgage
{
    /// <summary>Over the cash rate.</summary>
    [Usual(Quantity.PerYear, Below = 0.15)]
    public double Spread { get; init => field = Require.Decimal(value, 0, 0.2); } = 0.0242;

    /// <summary>No more can be borrowed once the loan is this share of the house, at age 65.</summary>
    public double Limit { get; init => field = Require.Decimal(value, 0, 1); } = 0.2;

    /// <summary>What each year of age adds to the limit.</summary>
    public double LimitPerYear { get; init => field = Require.Decimal(value, 0, 0.05); } = 0.01;

    /// <summary>The age at which the limit stops rising.</summary>
    public int LimitAge { get; init => field = Require.Count(value, 18, 120); } = 85;

    internal double LimitAt(int age) => Math.Clamp(Limit + (LimitPerYear * (Math.Min(age, LimitAge) - 65)), 0, 1);
}

/// <summary>Selling the house and buying another. It repays any loan.</summary>
public sealed record Resizing
{
    /// <summary>As a share of the house that is sold.</summary>
    [Usual(Quantity.Share, Below = 0.25)]
    public double SellingCost { get; init => field = Require.Decimal(value, 0, 0.5); } = 0.06;
}
