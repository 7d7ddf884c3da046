using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>
/// One date's martingale increments: scale × Σ weight(coordinates)·shock. The weights are known on the date and the
/// shocks have mean zero, so the increments have mean zero however poor the fit, and under any parameters.
/// </summary>
internal sealed class Martingale
{
    private const int Knots = HatSeries.MostKnots;

    // Shocks of the tails have few paths behind them. Unsmoothed, they would add variance.
    private const double Smoothing = 32;

    // The first follows the value under the policy; the second, if there is one, the value of never stopping.
    private static readonly string[] Names = ["policy", "held"];

    private readonly Scaling scaling;
    private readonly HatSeries[] series;

    private Martingale(Scaling scaling, HatSeries[] series) => (this.scaling, this.series) = (scaling, series);

    /// <summary>Regresses realised values on [basis, basis × shocks], and keeps the second part.</summary>
    /// <param name="sample">Columns: the coordinates, the values over the scale, the shocks.</param>
    /// <param name="values">How many values there are: one or two.</param>
    /// <param name="layout">Of the paths.</param>
    /// <param name="workers">The threads.</param>
    public static Martingale Fit(Sample sample, int values, PathLayout layout, Workers workers)
    {
        Scaling scaling = Scaling.Standardise(sample, workers).Stretch(1, 0, Knots - 1);
        int basis = layout.Coordinates, terms = Terms(layout);
        HatSeries[] fitted = HatRegression.Fit(
            sample.Count, Knots, basis + terms, values, Smoothing,
            (block, rows) => scaling.Apply(0, sample.Block(0, block), rows[0]),
            (block, rows) =>
            {
                scaling.Apply(sample, block, rows);
                rows[0].Fill(1);
                sample.Load(basis + values, block, rows.Slice(basis, layout.Shocks.Count));
                Cross(layout, rows, rows.Slice(basis, terms));
                sample.Load(basis, block, rows.Slice(basis + terms, values));
            },
            workers);
        return new Martingale(scaling, [.. fitted.Select(all => new HatSeries(all.Coefficients[(basis * Knots)..], Knots))]);
    }

    public static Martingale Restore(Weights weights, PathLayout layout) => new(
        Scaling.Restore(weights, layout.Coordinates),
        [.. Names.Take(weights.Arrays.ContainsKey(Names[1]) ? 2 : 1).Select(name => SplineFunction.RestoreSeries(weights, name, Terms(layout)))]);

    /// <summary>Writes the increment from the date to the next: a row for the policy's value, and one for never stopping.</summary>
    public void Increments(PathBlock paths, int date, Rows output, bool returnsOnly = false)
    {
        PathLayout layout = paths.Layout;
        using var scaled = new Scratch(layout.Coordinates);
        using var terms = new Scratch(Terms(layout));
        using var scale = new Scratch(1);
        scaling.Apply(paths.Coordinates(date), scaled.Rows);
        paths.Shocks(date).CopyTo(terms.Rows);
        if (returnsOnly)
            terms.Rows.Slice(layout.Underlyings, layout.Shocks.Count - layout.Underlyings).Clear();
        Cross(layout, scaled.Rows, terms.Rows);
        paths.Scale(date, scale[0]);
        for (int value = 0; value < output.Count; value++)
        {
            series[Math.Min(value, series.Length - 1)].Evaluate(scaled[0], terms.Rows, output[value]);
            TensorPrimitives.Multiply(output[value], scale[0], output[value]);
        }
    }

    public Weights Export()
    {
        Weights weights = scaling.Export();
        foreach ((string name, HatSeries part) in Names.Zip(series))
            weights.Add(name, part.Coefficients, part.Terms, part.Knots);
        return weights;
    }

    private static int Terms(PathLayout layout) => layout.Shocks.Count + (layout.LeadingShocks * (layout.Coordinates - 1));

    /// <summary>After the shocks in <paramref name="terms"/>, writes each leading one times each coordinate but the first.</summary>
    private static void Cross(PathLayout layout, Rows scaled, Rows terms)
    {
        for (int shock = 0, term = layout.Shocks.Count; shock < layout.LeadingShocks; shock++)
        {
            for (int coordinate = 1; coordinate < layout.Coordinates; coordinate++)
                TensorPrimitives.Multiply(terms[shock], scaled[coordinate], terms[term++]);
        }
    }
}
