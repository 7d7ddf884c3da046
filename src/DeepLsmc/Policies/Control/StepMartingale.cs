using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies.Control;

/// <summary>
/// The martingale increment of a control problem's step: Hermite polynomials of its normals, or a market's own shocks, with
/// weights that depend on the post-action state. Its mean is zero after any action, so it is both a control variate and a
/// penalty on foresight. Its inputs are the regression's, and then the leading normals or the shocks.
/// </summary>
internal sealed class StepMartingale(Martingale martingale, ControlForm form, double unit) : IBlockFunction
{
    private const int MostCrossedTerms = 80;
    private const int ObservationsPerCoefficient = 32;

    /// <summary>The columns of a sample to fit: the inputs, the response, the normals, and room for their polynomials.</summary>
    public static int Columns(ControlForm form) => form.Inputs + 1 + Shape(form).Shocks;

    /// <summary>Null if the sample is too small to gain from one.</summary>
    public static StepMartingale? Fit(Sample sample, ReadOnlySpan<double> responses, ControlForm form, bool noiseless, Workers workers)
    {
        (MartingaleShape shape, int normals) = (Shape(form), form.Terms);
        int perTerm = sample.Count / (shape.Basis + shape.Terms);

        // Without noise, a wide domain affords many knots. A cloud of forward paths is narrow, and a penalty needs smooth slopes.
        int knots = noiseless && !sample.Bounded ? 2 : Math.Clamp(perTerm / (noiseless ? 5 : ObservationsPerCoefficient), 2, HatSeries.MostKnots / 2);
        double centre = TensorPrimitives.Average(responses), unit = TensorPrimitives.StdDev(responses);
        if (normals == 0 || perTerm < 8 || !(unit > 0))
            return null;
        Span<float> scaled = sample.Writable(sample.Inputs);
        for (int i = 0; i < responses.Length; i++)
            scaled[i] = (float)((responses[i] - centre) / unit);
        workers.For(form.Shocks is null ? Rows.BlocksFor(sample.Count) : 0, block =>
        {
            using var shocks = new Scratch(shape.Shocks);
            sample.Load(sample.Inputs + 1, block, shocks.Rows.Slice(0, normals));
            Expand(shocks.Rows, form);
            for (int shock = normals; shock < shape.Shocks; shock++)
                shocks[shock].CopyTo(sample.Writable(sample.Inputs + 1 + shock)[(block * Rows.Width)..]);
        });
        var regression = new MartingaleRegression(sample, values: 1, shape, knots, workers);
        return new StepMartingale(regression.Alone(smoothing: noiseless ? 0.02 : 2), form, unit);
    }

    public static StepMartingale Restore(Weights weights, ControlForm form) =>
        new(Martingale.Restore(weights, Shape(form)), form, weights.GetDouble("unit"));

    public Weights Export() => martingale.Export().AddDouble("unit", unit);

    public void Evaluate(Rows rows, Span<double> output)
    {
        using Scratch shocks = new(Shape(form).Shocks), increment = new(1);
        rows.Slice(form.Inputs, form.Terms).CopyTo(shocks.Rows);
        if (form.Shocks is null)
            Expand(shocks.Rows, form);
        martingale.Evaluate(rows.Slice(0, form.Inputs), shocks.Rows, increment.Rows);
        TensorPrimitives.ConvertChecked<float, double>(increment[0][..output.Length], output);
        TensorPrimitives.Multiply(output, unit, output);
    }

    private static MartingaleShape Shape(ControlForm form)
    {
        int shocks = form.Shocks?.Count ?? (form.Normals == 0 ? 0 : form.Order + (4 * (form.Normals - 1)));
        int degree = Math.Clamp(9 / form.Inputs, 1, 4);
        var full = new MartingaleShape(form.Inputs, shocks, shocks, degree) { Rare = form.RareShocks };
        return full.Terms <= MostCrossedTerms ? full : full with { Leading = form.Shocks is null ? form.Normals : 2 };
    }

    /// <summary>After the normals, writes orthonormal polynomials: of the first up to its order, and three with each other.</summary>
    private static void Expand(Rows shocks, ControlForm form)
    {
        int normals = form.Normals;
        Span<Vector<float>> z = shocks.Vectors(0), second = shocks.Vectors(normals);
        for (int order = 2; order <= form.Order; order++)
        {
            Span<Vector<float>> next = shocks.Vectors(normals + order - 2), last = order == 2 ? z : shocks.Vectors(normals + order - 3);
            Span<Vector<float>> before = order <= 3 ? z : shocks.Vectors(normals + order - 4);
            float behind = MathF.Sqrt(order - 1), norm = 1 / MathF.Sqrt(order);
            for (int v = 0; v < z.Length; v++)
                next[v] = norm * ((z[v] * last[v]) - (behind * (order == 2 ? Vector<float>.One : before[v])));
        }

        for (int other = 1, row = normals + form.Order - 1; other < normals; other++, row += 3)
        {
            Span<Vector<float>> y = shocks.Vectors(other), a = shocks.Vectors(row), b = shocks.Vectors(row + 1), c = shocks.Vectors(row + 2);
            for (int v = 0; v < z.Length; v++)
                (a[v], b[v], c[v]) = (y[v] * z[v], y[v] * second[v], ((y[v] * y[v]) - 1f) * MathF.Sqrt(0.5f));
        }
    }
}
