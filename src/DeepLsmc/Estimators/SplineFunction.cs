using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>
/// A <see cref="HatSeries"/> in the first input. Its terms are 1, the other inputs, the arch t·(1 − t) over each cell,
/// which makes the series piecewise cubic, products of pairs of the other inputs, and perhaps their higher powers.
/// </summary>
internal sealed class SplineFunction(Scaling scaling, HatSeries series) : FittedFunction
{
    public const string Name = "spline";

    // Part of the saved format: it fixes which products a row of coefficients belongs to.
    private const int MostQuadraticInputs = 8;

    public override string Kind => Name;

    public static int Terms(int inputs, int degree) => inputs + 1 + (Quadratic(inputs) * (Quadratic(inputs) + 1) / 2) + (Quadratic(inputs) * (degree - 2));

    /// <summary>Turns scaled inputs in the first rows into the terms, in place.</summary>
    public static void Expand(Rows rows, int inputs)
    {
        Span<Vector<float>> position = rows.Vectors(0), arch = rows.Vectors(inputs);
        for (int v = 0; v < position.Length; v++)
        {
            Vector<float> t = position[v] - Vector.Floor(position[v]);
            arch[v] = t * (1f - t);
        }

        rows[0].Fill(1);
        int term = inputs + 1;
        for (int i = 1; i <= Quadratic(inputs); i++)
        {
            for (int j = 1; j <= i; j++)
                TensorPrimitives.Multiply(rows[i], rows[j], rows[term++]);
        }

        // Each further row takes the inputs in turn to the next power.
        for (int extra = 0, count = Quadratic(inputs); term < rows.Count; extra++, term++)
        {
            int input = 1 + (extra % count), square = inputs + (input * (input + 1) / 2);
            TensorPrimitives.Multiply(rows[extra < count ? square : term - count], rows[input], rows[term]);
        }
    }

    public static SplineFunction Restore(Weights weights, int inputs) =>
        new(Scaling.Restore(weights, inputs), RestoreSeries(weights, "coefficients", Terms(inputs, Math.Clamp((int)weights.Get("degree", 1)[0], 2, 9))));

    public static HatSeries RestoreSeries(Weights weights, string name, int terms)
    {
        float[] coefficients = weights.Get(name, terms, -1);
        return coefficients.Length / terms is >= 2 and <= HatSeries.MostKnots and int knots
            ? new HatSeries(coefficients, knots)
            : throw new InvalidDataException($"the array '{name}' has an impossible number of knots");
    }

    /// <summary>Beyond it, the function is flat in that input.</summary>
    public (float Low, float High) RangeOf(int input) => scaling.RangeOf(input);

    public override void Predict(Rows inputs, Span<float> output)
    {
        using var terms = new Scratch(series.Terms);
        using var position = new Scratch(1);
        scaling.Apply(inputs, terms.Rows);
        terms[0].CopyTo(position[0]);
        Expand(terms.Rows, scaling.Inputs);
        series.Evaluate(position[0], terms.Rows, output);
    }

    public override Weights Export() => scaling.Export()
        .Add("degree", [2 + ((series.Terms - Terms(scaling.Inputs, 2)) / Math.Max(1, Quadratic(scaling.Inputs)))])
        .Add("coefficients", series.Coefficients, series.Terms, series.Knots);

    private static int Quadratic(int inputs) => Math.Min(inputs - 1, MostQuadraticInputs);
}
