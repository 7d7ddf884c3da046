using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>The sizes of a <see cref="Martingale"/>.</summary>
/// <param name="Coordinates">What the weights depend on. They are piecewise linear in the first.</param>
/// <param name="Shocks">The number of shocks.</param>
/// <param name="Leading">How many of the first shocks have weights that vary with the other coordinates too.</param>
/// <param name="Degree">The highest power of each of those.</param>
internal readonly record struct MartingaleShape(int Coordinates, int Shocks, int Leading, int Degree = 1)
{
    /// <summary>By shock, whether it is near zero on most paths; empty if none is.</summary>
    public IReadOnlyList<bool> Rare { get; init; } = [];

    public int Basis => 1 + (Degree * (Coordinates - 1));

    public int Terms => Shocks + (Leading * (Basis - 1));

    public static MartingaleShape Of(PathLayout layout) =>
        new(layout.Coordinates, layout.Shocks.Count, layout.LeadingShocks) { Rare = layout.RareShocks };

    /// <summary>Whether a term holds a rare shock. The shocks come first, then each leading one's products.</summary>
    public bool IsRare(int term) => term >= 0 && Rare.ElementAtOrDefault(term < Shocks ? term : (term - Shocks) / (Basis - 1));
}

/// <summary>
/// One date's martingale increments: Σ weight(coordinates)·shock. The weights are known on the date and the shocks have
/// mean zero, so the increments have mean zero however poor the fit, and under any parameters.
/// </summary>
internal sealed class Martingale
{
    // The first follows the value under the policy; the second, if there is one, the value of never stopping.
    private static readonly string[] Names = ["policy", "held"];

    private readonly MartingaleShape shape;
    private readonly Scaling scaling;
    private readonly HatSeries[] series;

    private Martingale(MartingaleShape shape, Scaling scaling, HatSeries[] series) =>
        (this.shape, this.scaling, this.series) = (shape, scaling, series);

    /// <summary>Regresses realised values on [basis, basis × shocks], and keeps the second part.</summary>
    /// <param name="sample">Columns: the coordinates, the values, the shocks.</param>
    /// <param name="values">How many values there are: one or two.</param>
    /// <param name="shape">The sizes.</param>
    /// <param name="knots">In the first coordinate.</param>
    /// <param name="smoothing">Unsmoothed, the weights of knots with few paths behind them would add variance.</param>
    /// <param name="workers">The threads.</param>
    public static Martingale Fit(Sample sample, int values, MartingaleShape shape, int knots, double smoothing, Workers workers)
    {
        Scaling scaling = Scaling.Standardise(sample, workers).Stretch(1, 0, knots - 1);
        int inputs = shape.Coordinates, basis = shape.Basis, terms = shape.Terms;
        HatSeries[] fitted = HatRegression.Fit(
            sample.Count, knots, basis + terms, values, smoothing,
            (block, rows) => scaling.Apply(0, sample.Block(0, block), rows[0]),
            (block, rows) =>
            {
                scaling.Apply(sample, block, rows);
                rows[0].Fill(1);
                sample.Load(inputs + values, block, rows.Slice(basis, shape.Shocks));
                Cross(shape, rows, rows.Slice(basis, terms));
                sample.Load(inputs, block, rows.Slice(basis + terms, values));
            },
            workers,
            isRare: term => shape.IsRare(term - basis));
        return new Martingale(shape, scaling, [.. fitted.Select(all => new HatSeries(all.Coefficients[(basis * knots)..], knots))]);
    }

    public static Martingale Restore(Weights weights, MartingaleShape shape) => new(
        shape,
        Scaling.Restore(weights, shape.Coordinates),
        [.. Names.Take(weights.Arrays.ContainsKey(Names[1]) ? 2 : 1).Select(name => SplineFunction.RestoreSeries(weights, name, shape.Terms))]);

    /// <summary>Writes a stopping problem's increments from a date to the next: a row for the policy, and one for never stopping.</summary>
    public void Increments(PathBlock paths, int date, Rows output, bool returnsOnly = false)
    {
        using var scale = new Scratch(1);
        paths.Scale(date, scale[0]);
        Evaluate(paths.Coordinates(date), paths.Shocks(date).Slice(0, returnsOnly ? paths.Layout.Underlyings : shape.Shocks), output);
        for (int value = 0; value < output.Count; value++)
            TensorPrimitives.Multiply(output[value], scale[0], output[value]);
    }

    /// <summary>Writes the increments for the first shocks; any others count as zero.</summary>
    public void Evaluate(Rows coordinates, Rows shocks, Rows output)
    {
        using Scratch scaled = new(shape.Basis), terms = new(shape.Terms);
        scaling.Apply(coordinates, scaled.Rows);
        shocks.CopyTo(terms.Rows);
        terms.Rows.Slice(shocks.Count, shape.Shocks - shocks.Count).Clear();
        Cross(shape, scaled.Rows, terms.Rows);
        for (int value = 0; value < output.Count; value++)
            series[Math.Min(value, series.Length - 1)].Evaluate(scaled[0], terms.Rows, output[value]);
    }

    public Weights Export()
    {
        Weights weights = scaling.Export();
        foreach ((string name, HatSeries part) in Names.Zip(series))
            weights.Add(name, part.Coefficients, part.Terms, part.Knots);
        return weights;
    }

    /// <summary>Writes the powers after the scaled coordinates, and after the shocks each leading one times each of those but the first.</summary>
    private static void Cross(MartingaleShape shape, Rows scaled, Rows terms)
    {
        for (int row = shape.Coordinates, others = shape.Coordinates - 1; row < shape.Basis; row++)
            TensorPrimitives.Multiply(scaled[row - others], scaled[1 + ((row - 1) % others)], scaled[row]);
        for (int shock = 0, term = shape.Shocks; shock < shape.Leading; shock++)
        {
            for (int coordinate = 1; coordinate < shape.Basis; coordinate++)
                TensorPrimitives.Multiply(terms[shock], scaled[coordinate], terms[term++]);
        }
    }
}
