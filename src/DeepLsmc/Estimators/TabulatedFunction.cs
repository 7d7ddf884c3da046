using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// A continuous function of one input, interpolated between so many points that nothing of it is lost. A look-up costs about a
/// hundredth of a network. Linear interpolation keeps a monotone or convex shape.
/// </summary>
internal sealed class TabulatedFunction : FittedFunction
{
    private const int Points = 8 * Rows.Width;

    private readonly FittedFunction original;
    private readonly Scaling positions;
    private readonly HatSeries table;

    /// <param name="original">What is saved.</param>
    /// <param name="range">Of the inputs that it will be asked for.</param>
    public TabulatedFunction(FittedFunction original, Scaling range)
    {
        this.original = original;
        positions = range.Stretch(1, 0, Points - 1);
        (float low, float high) = range.RangeOf(0);
        var values = new float[Points];
        using var inputs = new Scratch(1);
        for (int first = 0; first < Points; first += Rows.Width)
        {
            for (int point = 0; point < Rows.Width; point++)
                inputs[0][point] = float.Lerp(low, high, (first + point) / (Points - 1f));
            original.Predict(inputs.Rows, values.AsSpan(first, Rows.Width));
        }

        table = new HatSeries(values, Points);
    }

    public override string Kind => original.Kind;

    internal override IReadOnlyList<float>? Losses => original.Losses;

    public override void Predict(Rows inputs, Span<float> output)
    {
        using var rows = new Scratch(2);
        rows[0].Fill(1);
        positions.Apply(0, inputs[0], rows[1]);
        table.Evaluate(rows[1], rows.Rows.Slice(0, 1), output);
    }

    public override Weights Export() => original.Export();
}
