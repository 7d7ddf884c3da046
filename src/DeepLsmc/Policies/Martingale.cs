using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>
/// One date's martingale increments: Σ weight(coordinates)·shock. The weights are known on the date and the shocks have
/// mean zero, so the increments have mean zero however poor the fit, and under any parameters.
/// </summary>
internal sealed class Martingale(MartingaleShape shape, Scaling scaling, HatSeries[] series)
{
    // The first follows the value under the policy; the second, if there is one, the value of never stopping.
    private static readonly string[] Names = ["policy", "held"];

    public static Martingale Restore(Weights weights, MartingaleShape shape) => new(
        shape,
        Scaling.Restore(weights, shape.Coordinates),
        [.. Names.Take(weights.Arrays.ContainsKey(Names[1]) ? 2 : 1).Select(name => SplineFunction.RestoreSeries(weights, name, shape.Terms))]);

    /// <summary>Writes a stopping problem's increments from a date to the next: a row for the policy, and one for never stopping.</summary>
    public void Increments(PathBlock paths, int date, Rows output, bool returnsOnly = false)
    {
        using var scale = new Scratch(1);
        using var space = new Scratch(shape.Shocks);
        paths.Scale(date, scale[0]);
        Rows shocks = returnsOnly ? paths.Shocks(date).Slice(0, paths.Layout.Underlyings) : OwnShocks(paths, date, space.Rows);
        Evaluate(paths.Coordinates(date), shocks, output);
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
        shape.Cross(scaled.Rows, terms.Rows);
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

    /// <summary>A saved policy may follow fewer shocks than the problem offers now.</summary>
    private Rows OwnShocks(PathBlock paths, int date, Rows space)
    {
        IReadOnlyList<string> offered = paths.Layout.Shocks;
        if (offered.Count == shape.Shocks)
            return paths.Shocks(date);
        for (int shock = 0, row = 0; row < shape.Shocks; shock++)
        {
            if (offered[shock] == shape.Names[row])
                paths.Shocks(date)[shock].CopyTo(space[row++]);
        }

        return space;
    }
}
