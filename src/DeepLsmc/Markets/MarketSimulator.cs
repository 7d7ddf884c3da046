using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>What sets one asset of a market apart from the others.</summary>
/// <param name="Volatility">Per square root of a year.</param>
/// <param name="Yield">The dividend yield.</param>
public readonly record struct AssetTraits(double Volatility, double Yield);

/// <summary>A named quantity that a part of a market adds to its state, or to its shocks.</summary>
/// <param name="Name">Identifies it in saved policies.</param>
/// <param name="Row">One row, which the part fills.</param>
/// <param name="Rare">Whether a shock is near zero on most paths, and of a size near 1 on the others.</param>
internal sealed record MarketRow(string Name, Rows Row, bool Rare = false)
{
    /// <summary>Whether a factor only sums up the price's history, so that a signature stands in for it.</summary>
    public bool IsSummary { get; init; }
}

/// <summary>
/// Steps one block of paths from date to date. Some rows describe the current date; the others describe the period that
/// led to it, and the solvers build martingales from them.
/// </summary>
public abstract class MarketSimulator
{
    private readonly Rows discount = new(1);
    private readonly List<MarketRow> factors = [];
    private readonly List<MarketRow> shocks = [];

    /// <summary>Allocates the rows.</summary>
    /// <param name="assets">The number of assets.</param>
    /// <param name="stochasticVariance">Whether the simulator fills <see cref="Variance"/> and <see cref="VarianceShock"/>.</param>
    /// <param name="stochasticRate">Whether it fills <see cref="ShortRate"/> and <see cref="RateShock"/>.</param>
    protected MarketSimulator(int assets, bool stochasticVariance, bool stochasticRate = false)
    {
        Prices = new Rows(assets);
        Returns = new Rows(assets);
        RemainingVariances = new Rows(assets);
        Diffusions = new Rows(assets);
        QuadraticVariations = new Rows(assets);
        Variance = new Rows(stochasticVariance ? 1 : 0);
        VarianceShock = new Rows(stochasticVariance ? 3 : 0);
        ShortRate = stochasticRate ? AddFactor("short_rate") : new Rows(0);
        RateShock = stochasticRate ? AddShock("rate") : new Rows(0);
    }

    /// <summary>Shows the rows that a diffusion fills.</summary>
    private protected MarketSimulator(Diffusion diffusion, bool stochasticRate)
        : this(diffusion.Moves.Count, stochasticVariance: false, stochasticRate)
    {
        RemainingVariances = diffusion.RemainingVariances;
        Diffusions = diffusion.Moves;
        QuadraticVariations = diffusion.QuadraticVariations;
        Variance = diffusion.Variance;
        VarianceShock = diffusion.VarianceShock;
    }

    /// <summary>The price of each asset on the current date.</summary>
    public Rows Prices { get; }

    /// <summary>The discount factor from the current date to time 0.</summary>
    public Span<float> Discount => discount[0];

    /// <summary>The expected variance of each log price from the current date to the last. An approximation will do.</summary>
    public Rows RemainingVariances { get; }

    /// <summary>The variance per year that is expected over the next step; no row where it is certain.</summary>
    public Rows Variance { get; }

    /// <summary>The discounted gain over the last period from one currency unit in each asset. Its mean is zero.</summary>
    public Rows Returns { get; }

    /// <summary>W = ∫√V dB over the last period: the martingale part of each log price.</summary>
    public Rows Diffusions { get; }

    /// <summary>⟨W⟩ = ∫V dt over the last period.</summary>
    public Rows QuadraticVariations { get; }

    /// <summary>Three rows: the martingale Z that moved the variance over the last period, ⟨Z⟩ and ⟨Z, W⟩.</summary>
    public Rows VarianceShock { get; }

    /// <summary>The interest rate on the current date; no row where it is certain.</summary>
    public Rows ShortRate { get; }

    /// <summary>The noise in that rate over the last period, of mean zero.</summary>
    public Rows RateShock { get; }

    /// <summary>
    /// Whether the law of the returns depends on the price's level, as under a local volatility or a cash dividend. A contract on
    /// an account then has the price in its state. That is never wrong, but is slower and coarser where it is not needed.
    /// </summary>
    public virtual bool ReturnsDependOnPrice => true;

    internal Rows DiscountRow => discount;

    /// <summary>The state beyond the prices and the variance.</summary>
    internal IReadOnlyList<MarketRow> Factors => factors;

    /// <summary>The martingale increments beyond those of the prices and the variance.</summary>
    internal IReadOnlyList<MarketRow> Shocks => shocks;

    /// <summary>
    /// Whether the variance's future depends on more than its present level, so that no few numbers are its whole state.
    /// </summary>
    internal virtual bool HasMemory => Variance.Count > 0;

    /// <summary>Whether a period's log return, interest and factors are jointly normal, given the factors at its start.</summary>
    internal virtual bool IsLognormal => false;

    /// <summary>False if <see cref="Prices"/> holds only a bond for the solver to hedge with.</summary>
    internal virtual bool HasAssets => true;

    /// <summary>
    /// Whether a price may be zero at time 0, or negative. Variances are then of the prices over their typical size.
    /// </summary>
    internal virtual bool HasNegativePrices => false;

    /// <summary>A random short rate for a contract to read, whether or not it is a factor; no row if there is none.</summary>
    internal virtual Rows KnownShortRate => ShortRate;

    /// <summary>Null if the market has no curve of rates.</summary>
    internal virtual Bonds? Bonds => null;

    /// <summary>What steps its prices and rates, if that is made of parts.</summary>
    internal virtual ComposedSimulator? Composed => null;

    /// <summary>By asset, the jumps in its log price over the last period; no row where there are none.</summary>
    internal virtual Rows JumpTotals => discount.Slice(0, 0);

    /// <summary>Matters only where there are several assets. By default they are all alike.</summary>
    public virtual AssetTraits Traits(int asset) => default;

    /// <summary>The constant correlation of two assets' diffusions.</summary>
    public virtual double DiffusionCorrelation(int first, int second) => first == second ? 1 : 0;

    /// <summary>Sets the rows to date 0 of another block of paths.</summary>
    public abstract void Start(Draw draw);

    /// <summary>Moves from the date before <paramref name="toDate"/> to that date.</summary>
    public abstract void Advance(int toDate);

    /// <summary>
    /// Has <see cref="Advance"/> fill these rows too: see <see cref="PeriodNormals"/>. None if the market cannot.
    /// </summary>
    internal virtual Rows TrackNormals() => discount.Slice(0, 0);

    internal Rows DeclareShock(string name, bool rare)
    {
        shocks.Add(new MarketRow(name, new Rows(1), rare));
        return shocks[^1].Row;
    }

    /// <summary>
    /// Declares a further part of the state, such as a regime, for estimators to see. Call it in the constructor.
    /// </summary>
    /// <param name="name">Identifies it in saved policies.</param>
    /// <returns>One row, to fill on every date. Keep it free of currency.</returns>
    protected Rows AddFactor(string name)
    {
        factors.Add(new MarketRow(name, new Rows(1)));
        return factors[^1].Row;
    }

    private protected Rows AddSummary(string name)
    {
        factors.Add(new MarketRow(name, new Rows(1)) { IsSummary = true });
        return factors[^1].Row;
    }

    /// <summary>Declares further noise, for martingales to follow. Call it in the constructor.</summary>
    /// <param name="name">Identifies it in saved policies.</param>
    /// <returns>One row, to fill for every period. Its mean must be zero, given everything up to the period's start.</returns>
    protected Rows AddShock(string name) => DeclareShock(name, rare: false);
}
