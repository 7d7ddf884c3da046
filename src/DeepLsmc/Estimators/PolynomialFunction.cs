using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>Products of Chebyshev polynomials of the scaled inputs, which are far better conditioned than powers.</summary>
/// <param name="scaling">Onto [−1, 1].</param>
/// <param name="degrees">Shape [terms][inputs].</param>
internal sealed class ChebyshevBasis(Scaling scaling, int[][] degrees)
{
    private readonly int[] highest = [.. Enumerable.Range(0, scaling.Inputs).Select(input => degrees.Max(term => term[input]))];

    public int Count => degrees.Length;

    public void Write(Sample sample, int block, Rows terms)
    {
        using var inputs = new Scratch(sample.Inputs);
        sample.Load(0, block, inputs.Rows);
        Write(inputs.Rows, terms);
    }

    public void Write(Rows inputs, Rows terms)
    {
        for (int term = 0; term < Count; term++)
            terms[term].Fill(1);
        for (int input = 0; input < highest.Length; input++)
        {
            using var chebyshev = new Scratch(highest[input] + 2);
            chebyshev[0].Fill(1);
            scaling.Apply(input, inputs[input], chebyshev[1]);
            Span<Vector<float>> x = chebyshev.Rows.Vectors(1);
            for (int n = 2; n <= highest[input]; n++)
            {
                Span<Vector<float>> next = chebyshev.Rows.Vectors(n), last = chebyshev.Rows.Vectors(n - 1);
                Span<Vector<float>> before = chebyshev.Rows.Vectors(n - 2);
                for (int v = 0; v < x.Length; v++)
                    next[v] = (2f * x[v] * last[v]) - before[v];
            }

            for (int term = 0; term < Count; term++)
            {
                if (degrees[term][input] > 0)
                    TensorPrimitives.Multiply(terms[term], chebyshev[degrees[term][input]], terms[term]);
            }
        }
    }

    public Weights Export() =>
        scaling.Export().Add("degrees", [.. degrees.SelectMany(term => term.Select(n => (float)n))], Count, scaling.Inputs);
}

internal sealed class PolynomialFunction(ChebyshevBasis basis, float[] coefficients) : FittedFunction
{
    public const string Name = "polynomial";

    public override string Kind => Name;

    internal override bool WorthTabulating => basis.Count > 4;

    public static PolynomialFunction Restore(Weights weights, int inputs)
    {
        float[] coefficients = weights.Get("coefficients", -1), degrees = weights.Get("degrees", coefficients.Length, inputs);
        if (!degrees.All(degree => degree is >= 0 and <= 100))
            throw new InvalidDataException("the array 'degrees' is out of range");
        return new(new ChebyshevBasis(Scaling.Restore(weights, inputs), [.. degrees.Select(n => (int)n).Chunk(inputs)]), coefficients);
    }

    public override void Predict(Rows inputs, Span<float> output)
    {
        using var rows = new Scratch(basis.Count + 1);
        basis.Write(inputs, rows.Rows);
        MatrixProduct.Multiply(coefficients, basis.Count, [], rows.Rows.Slice(0, basis.Count), rows.Rows.Slice(basis.Count, 1));
        rows[basis.Count].CopyTo(output);
    }

    public override Weights Export() => basis.Export().Add("coefficients", coefficients);
}
