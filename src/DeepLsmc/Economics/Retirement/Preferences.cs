namespace DeepLsmc.Economics;

/// <summary>
/// Utilities of consumption, ((C − floor)/ζ)^γ/(γ·ψ^t); of housing, (λ·H/ζ)^γ/γ; and of a bequest, κ^(1−γ)·(κ·a + B)^γ/γ with
/// κ = θ/(1 − θ). Start from a preset and change it by <c>with</c>.
/// </summary>
public sealed record Preferences
{
    /// <summary>Table 2 of Andréasson, Shevchenko and Novikov's preprint of 2016.</summary>
    public static Preferences Calibration2016 { get; } = new();

    /// <summary>The authors' later fit, in which the bequest includes the house.</summary>
    public static Preferences Calibration2017 { get; } = new()
    {
        GammaSingle = -2.77,
        GammaCouple = -2.29,
        GammaHousing = -2.58,
        BequestStrength = 0.54,
        BequestThreshold = 26_741,
        Floor = ByStatus.Of(11_125, 18_970),
        HealthDecay = 1.47,
        HousingYield = 0.037,
        HouseInBequest = true,
    };

    /// <summary>γ of a single person's consumption, and of the bequest. Relative risk aversion is 1 − γ.</summary>
    public double GammaSingle { get; init => field = Require.Between(value, -15, -0.05); } = -1.98;

    /// <summary>γ of a couple's consumption.</summary>
    public double GammaCouple { get; init => field = Require.Between(value, -15, -0.05); } = -1.78;

    /// <summary>γ of housing.</summary>
    public double GammaHousing { get; init => field = Require.Between(value, -15, -0.05); } = -1.87;

    /// <summary>θ; 0 for no bequest.</summary>
    public double BequestStrength { get; init => field = Require.Between(value, 0, 0.999); } = 0.96;

    /// <summary>a: the consumption below which nothing is left on purpose.</summary>
    public double BequestThreshold { get; init => field = Require.AmountOrZero(value); } = 20_726;

    /// <summary>What consumption must exceed.</summary>
    public ByStatus Floor { get; init; } = ByStatus.Of(10_122, 15_702);

    /// <summary>ψ: each year of age divides the utility of consumption by it.</summary>
    public double HealthDecay { get; init => field = Require.Between(value, 1, 3); } = 1.18;

    /// <summary>λ: a year's housing services per dollar of house.</summary>
    [Usual(Quantity.PerYear, Below = 0.5)]
    public double HousingYield { get; init => field = Require.Decimal(value, 1e-4, 1); } = 0.044;

    /// <summary>ζ of a couple; a single person's is 1.</summary>
    public double CoupleScale { get; init => field = Require.Between(value, 1, 3); } = 1.3;

    /// <summary>Whether the bequest counts the house, less its loan.</summary>
    public bool HouseInBequest { get; init; }

    internal double Kappa => BequestStrength / (1 - BequestStrength);

    /// <summary>Of consumption above the floor, before the decay of health.</summary>
    internal double OfSurplus(double surplus, int status) => status == 0 ? Power(surplus, GammaSingle) : Power(surplus / CoupleScale, GammaCouple);

    internal double OfHouse(double house, int status) => Power(HousingYield * house / (status == 0 ? 1 : CoupleScale), GammaHousing);

    internal double OfBequest(double bequest) => BequestStrength == 0 ? 0 : Kappa * Power(BequestThreshold + (bequest / Kappa), GammaSingle);

    private static double Power(double amount, double gamma) => Math.Exp(gamma * Math.Log(amount)) / gamma;
}
