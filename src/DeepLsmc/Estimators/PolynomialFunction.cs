using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Estimators;

/// <summary>Products of Chebyshev polynomials of the scaled inputs, which are far better conditioned than powers.</summary>
/// <param name="scaling">Onto [−1, 1].</param>
/// <param name="degrees">Shape [terms][inputs].</param>
internal sealed class ChebyshevBasis(Scaling scaling, int[][] degrees)
{
    private readonly int[] firstRows = [.. Enumerable.Range(0, scaling.Inputs + 1).Select(end =>
        Enumerable.Range(0, end).Sum(input => degrees.Max(term => term[input])))];

    public int Count => degrees.Length;

    /// <summary>Shape [terms][inputs].</summary>
    public int[][] Degrees => degrees;

    /// <summary>The rows that <see cref="WriteFactors"/> fills.</summary>
    public int FactorCount => firstRows[^1];

    /// <summary>The row of an input's polynomial of a degree from 1.</summary>
    public int RowOf(int input, int degree) => firstRows[input] + degree - 1;

    public void Write(Sample sample, int block, Rows terms)
    {
        using var inputs = new Scratch(sample.Inputs);
        sample.Load(0, block, inputs.Rows);
        Write(inputs.Rows, terms);
    }

    public void Write(Rows inputs, Rows terms)
    {
        using var factors = new Scratch(FactorCount + 1);
        WriteFactors(inputs, factors.Rows);
        for (int term = 0; term < Count; term++)
        {
            terms[term].Fill(1);
            for (int input = 0; input < scaling.Inputs; input++)
            {
                if (degrees[term][input] > 0)
                    TensorPrimitives.Multiply(terms[term], factors[RowOf(input, degrees[term][input])], terms[term]);
            }
        }
    }

    /// <summary>Writes each input's polynomials, from degree 1 to the highest that any term takes.</summary>
    public void WriteFactors(Rows inputs, Rows factors)
    {
        for (int input = 0; input < scaling.Inputs; input++)
        {
            int first = firstRows[input];
            if (first == firstRows[input + 1])
                continue;
            scaling.Apply(input, inputs[input], factors[first]);
            Span<Vector<float>> x = factors.Vectors(first);
            for (int row = first + 1; row < firstRows[input + 1]; row++)
            {
                Span<Vector<float>> next = factors.Vectors(row);
                Span<Vector<float>> last = factors.Vectors(row - 1);
                Span<Vector<float>> before = factors.Vectors(Math.Max(first, row - 2));
                for (int v = 0; v < x.Length; v++)
                    next[v] = (2f * x[v] * last[v]) - (row == first + 1 ? Vector<float>.One : before[v]);
            }
        }
    }

    public Weights Export() =>
        scaling.Export().Add("degrees", [.. degrees.SelectMany(term => term.Select(n => (float)n))], Count, scaling.Inputs);
}

internal sealed class PolynomialFunction(ChebyshevBasis basis, float[] coefficients) : FittedFunction
{
    public const string Name = "polynomial";

    // Made on first use.
    private NestedSum? sum;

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
        using var factors = new Scratch(basis.FactorCount + 1);
        basis.WriteFactors(inputs, factors.Rows);
        (sum ??= new NestedSum(basis, coefficients)).Evaluate(factors.Rows, output);
    }

    public override Weights Export() => basis.Export().Add("coefficients", coefficients);
}
