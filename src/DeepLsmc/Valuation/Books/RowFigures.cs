using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Solvers.Books;

namespace DeepLsmc.Valuation.Books;

/// <summary>What may be known of a row, or of a total.</summary>
internal enum Figure
{
    Value,
    LowerBound,
    UpperBound,
    GuaranteeCost,
    FeeIncome,
    ChargeIncome,
    NetCost,

    /// <summary>What the time grid leaves in the value. On shared paths it has a sign.</summary>
    GridBias,
    Delta,
    Gamma,
    Vega,
    Rho,
    NetCostDelta,
}

/// <summary>One row's figures, or why there are none.</summary>
internal sealed class RowFigures
{
    public const int Count = (int)Figure.NetCostDelta + 1;

    // Single precision leaves about this share of a figure in doubt, which is all its error where the control is exact.
    private const double Rounding = 1e-6;

    private readonly Estimate?[] figures = new Estimate?[Count];

    /// <summary>Why the row failed, or else its notices.</summary>
    public string Message { get; init; } = "";

    /// <summary>How many shared paths gave the value; 0 if the row ran alone.</summary>
    public int Paths { get; init; }

    /// <summary>Shape [year, kind]. Empty on shared paths, where only the book's are kept.</summary>
    public Estimate[] CashFlows { get; init; } = [];

    public bool Failed => this[Figure.Value] is null;

    public Estimate? this[Figure figure]
    {
        get => figures[(int)figure];
        set => figures[(int)figure] = value;
    }

    /// <summary>The mean of a figure over the independent groups of paths, with its standard error.</summary>
    public static Estimate MeanOf(ReadOnlySpan<double> byGroup)
    {
        Span<double> offsets = stackalloc double[Stripe.Groups];
        double mean = TensorPrimitives.Sum(byGroup) / Stripe.Groups;
        TensorPrimitives.Subtract(byGroup, mean, offsets);
        double variance = TensorPrimitives.SumOfSquares<double>(offsets) / (Stripe.Groups * (Stripe.Groups - 1));
        return new Estimate(mean, Math.Sqrt(variance + (Rounding * mean * Rounding * mean)));
    }

    /// <summary>
    /// The size of a bias: what stands out from the noise of its measurement, but no less than half that noise.
    /// </summary>
    public static double SizeOf(Estimate bias) =>
        Math.Sqrt(Math.Max(Math.Pow(bias.Value, 2) - Math.Pow(bias.StandardError, 2), Math.Pow(bias.StandardError / 2, 2)));

    /// <summary>Of the same contract in another size.</summary>
    public RowFigures Times(double factor)
    {
        Estimate Scaled(Estimate figure) => new(factor * figure.Value, factor * figure.StandardError);
        var scaled = new RowFigures { Message = Message, Paths = Paths, CashFlows = Array.ConvertAll(CashFlows, Scaled) };
        for (int figure = 0; figure < Count; figure++)
            scaled.figures[figure] = figures[figure] is { } known ? Scaled(known) : null;
        return scaled;
    }
}
