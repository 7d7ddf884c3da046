using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Books;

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

    /// <summary>See <see cref="Problems.Problem.FundUnits"/>.</summary>
    FundUnits,

    /// <summary>The first of <see cref="Valuation.Greeks.Listed"/>. The others follow.</summary>
    Greeks,
}

/// <summary>One row's figures, or why there are none.</summary>
internal sealed class RowFigures
{
    public const int Count = (int)Figure.Greeks;

    private Estimate?[] figures = new Estimate?[Count];

    /// <summary>Why the row failed, or else its notices.</summary>
    public string Message { get; init; } = "";

    /// <summary>How many shared paths gave the value; 0 if the row ran alone.</summary>
    public int Paths { get; init; }

    /// <summary>The present values of <see cref="Valuation.FlowValues"/>.</summary>
    public (string Name, Estimate Value)[] Flows { get; init; } = [];

    /// <summary>
    /// By a name of <see cref="BookSums"/>, and by year. Empty on shared paths, where only the book's are kept.
    /// </summary>
    public (string Name, Estimate[] Years)[] CashFlows { get; init; } = [];

    public bool Failed => this[Figure.Value] is null;

    public IEnumerable<Figure> Known =>
        Enumerable.Range(0, figures.Length).Where(place => figures[place] is not null).Select(place => (Figure)place);

    public Estimate? this[Figure figure]
    {
        get => (int)figure < figures.Length ? figures[(int)figure] : null;
        set
        {
            if ((int)figure >= figures.Length)
                Array.Resize(ref figures, (int)figure + 1);
            figures[(int)figure] = value;
        }
    }

    /// <summary>Whether only a contract that holds a fund has it.</summary>
    public static bool IsInsurers(Figure figure) => figure is >= Figure.GuaranteeCost and <= Figure.NetCost;

    /// <summary>The mean of a figure over the independent groups of paths, with its standard error.</summary>
    public static Estimate MeanOf(ReadOnlySpan<double> byGroup)
    {
        Span<double> offsets = stackalloc double[Stripe.Groups];
        double mean = TensorPrimitives.Sum(byGroup) / Stripe.Groups;
        TensorPrimitives.Subtract(byGroup, mean, offsets);
        double variance = TensorPrimitives.SumOfSquares<double>(offsets) / (Stripe.Groups * (Stripe.Groups - 1));
        return Rounding.AddedTo(new Estimate(mean, Math.Sqrt(variance)));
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
        var scaled = new RowFigures
        {
            Message = Message,
            Paths = Paths,
            CashFlows = [.. CashFlows.Select(flow => (flow.Name, Array.ConvertAll(flow.Years, Scaled)))],
        };
        foreach (Figure figure in Known)
            scaled[figure] = Scaled(this[figure]!.Value);
        return scaled;
    }
}
