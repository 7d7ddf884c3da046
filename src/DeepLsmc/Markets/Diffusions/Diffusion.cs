using DeepLsmc.Numerics;

namespace DeepLsmc.Markets;

/// <summary>
/// The continuous noise in the prices of a <see cref="ComposedMarket"/>, on one block of paths: each price is multiplied by
/// exp(W − ⟨W⟩/2), whose mean must be 1. It knows nothing of rates, dividends or jumps. The rows mean what they do in
/// <see cref="MarketSimulator"/>.
/// </summary>
/// <param name="assets">The number of assets.</param>
/// <param name="motions">The number of Brownian motions that <see cref="Step"/> draws.</param>
/// <param name="stochasticVariance">Whether it fills <see cref="Variance"/> and <see cref="VarianceShock"/>.</param>
public abstract class Diffusion(int assets, int motions, bool stochasticVariance)
{
    private readonly Rows normal = new(1);

    /// <summary>By asset, W since the last date. A step adds to it.</summary>
    public Rows Moves { get; } = new(assets);

    /// <summary>By asset, ⟨W⟩ since the last date. A step adds to it.</summary>
    public Rows QuadraticVariations { get; } = new(assets);

    /// <summary>The martingale Z that moved the variance since the last date, ⟨Z⟩ and ⟨Z, W⟩. A step adds to them.</summary>
    public Rows VarianceShock { get; } = new(stochasticVariance ? 3 : 0);

    /// <summary>The variance per year that is expected over the next step.</summary>
    public Rows Variance { get; } = new(stochasticVariance ? 1 : 0);

    /// <summary>By asset, about the expected ⟨W⟩ from the date to the last.</summary>
    public Rows RemainingVariances { get; } = new(assets);

    /// <summary>
    /// A standard normal that moved the first asset in the last step, and not the variance. A random rate is correlated with it.
    /// </summary>
    public Span<float> Normal => normal[0];

    /// <summary>
    /// The correlation of <see cref="Normal"/> with the first asset's Brownian motion. It is 0 if that row is not filled.
    /// </summary>
    public virtual double NormalLoading => 0;

    internal int Motions => motions;

    /// <summary>How many normals <see cref="WriteNormals"/> writes.</summary>
    internal virtual int NormalCount => 0;

    /// <summary>Whether the variance's future depends on more than its present level.</summary>
    internal virtual bool HasMemory => stochasticVariance;

    /// <summary>Forgets the last block's history.</summary>
    public abstract void Start();

    /// <summary>Makes one step of the grid.</summary>
    public abstract void Step(int step, RandomDriver random);

    /// <summary>Fills the variance and the remaining variances on a date before the last.</summary>
    public abstract void Observe(int date);

    /// <summary>The constant correlation of two assets' Brownian motions.</summary>
    public virtual double Correlation(int first, int second) => first == second ? 1 : 0;

    /// <summary>On the last date no variance remains, and a contract may still read the present one.</summary>
    internal virtual void ObserveLast() => RemainingVariances.Clear();

    /// <summary>Writes the last step's Brownian moves as independent standard normals, the first asset's first.</summary>
    internal virtual void WriteNormals(int step, RandomDriver random, Rows normals)
    {
    }

    /// <summary>
    /// Takes the state of a diffusion of its kind and with other parameters, which made the same steps on the same random
    /// numbers. By default the state is that of those numbers, and so stays.
    /// </summary>
    internal virtual void TakeState(Diffusion other, int date)
    {
    }

    /// <summary>Adds to the last period the shock that gives this variance on a date before the last.</summary>
    internal virtual void TakeVariance(int date, ReadOnlySpan<float> variances) => throw new InvalidInputException(
        "risk.real_world.file", "cannot set the variance of this market. Use a market of the library, or remove the file.");

    /// <summary>An increasing, certain time, on which the steps' normals add up to a period's.</summary>
    internal virtual double Clock(double time) => time;
}
