using System.Runtime.Intrinsics;
using CsCheck;
using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeepLsmc.Tests.Numerics;

/// <summary>Each vector kernel, wide and portable, against plain loops.</summary>
public class KernelTests
{
    [Fact]
    public void MatrixProduct_AnyShape_MatchesLoops() =>
        Gen.Select(Gen.Int[1, 11], Gen.Int[0, 9], Gen.Int[0, 1000]).ForAll((outputs, depth, seed) =>
        {
            Rows input = Make.RandomRows(depth, seed), numbers = Make.RandomRows(2, seed + 1), wide = new(outputs), portable = new(outputs);
            int stride = depth + 2;
            ProductShape shape = MatrixProduct.ShapeOf(stride, input, wide);
            MatrixProduct.Multiply<WideLanes, Vector512<float>>(shape, numbers[0], numbers[1], input.All, wide.All);
            MatrixProduct.Multiply<PortableLanes, System.Numerics.Vector<float>>(
                shape, numbers[0], numbers[1], input.All, portable.All);
            Rows expected = Make.Rows(outputs, (i, p) => numbers[1][i] + Enumerable.Range(0, depth).Sum(k => numbers[0][(i * stride) + k] * input[k][p]));
            AssertClose(expected, wide);
            AssertClose(expected, portable);
        }, cases: 30);

    [Fact]
    public void Gram_AnyShape_MatchesLoops() =>
        Gen.Select(Gen.Int[1, 11], Gen.Int[1, 16], Gen.Int[0, 1000]).ForAll((count, granules, seed) =>
        {
            Rows rows = Make.RandomRows(count, seed);
            int side = Gram.Side(count), paths = granules * Gram.Granule;
            double[] wide = new double[side * side], portable = new double[side * side];
            Gram.Accumulate<WideLanes, Vector512<float>>(rows, paths, wide);
            Gram.Accumulate<PortableLanes, System.Numerics.Vector<float>>(rows, paths, portable);
            for (int i = 0; i < count; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    double expected = Enumerable.Range(0, paths).Sum(p => (double)rows[i][p] * rows[j][p]);
                    Assert.Equal(expected, wide[(i * side) + j], 1e-4);
                    Assert.Equal(expected, portable[(i * side) + j], 1e-4);
                }
            }
        }, cases: 30);

    [Fact]
    public void HatSeries_AnyKnots_SumsItsHats() =>
        Gen.Select(Gen.Int[2, 32], Gen.Int[1, 6], Gen.Int[0, 1000]).ForAll((knots, count, seed) =>
        {
            float[] coefficients = Make.RandomRows(1, seed)[0][..(knots * count)].ToArray();
            Rows terms = Make.RandomRows(count, seed + 1);
            Rows position = Make.Rows(1, (_, p) => p * (knots - 1) / 255.0);
            Rows actual = new(3);
            var series = new HatSeries(coefficients, knots);
            series.Evaluate(position[0], terms, actual[0]);
            series.EvaluatePortably(position[0], terms, actual[1]);
            actual[1].CopyTo(actual[2]);
            if (System.Runtime.Intrinsics.X86.Fma.IsSupported)
                series.EvaluateByTransposition(position[0], terms, actual[2]);
            AssertClose(Make.Rows(3, (_, p) => coefficients.Index().Sum(c =>
                c.Item * terms[c.Index / knots][p] * Math.Max(0, 1 - Math.Abs(position[0][p] - (c.Index % knots))))), actual);
        }, cases: 30);

    [Fact]
    public void BandMatrix_Solve_MatchesADenseSolver()
    {
        var random = new Random(3);
        var factor = Matrix<double>.Build.Dense(30, 30, (i, j) => i == j ? 2 : j < i && i - j < 5 ? random.NextDouble() : 0);
        Matrix<double> dense = factor * factor.Transpose();
        var band = new BandMatrix(30, 5);
        foreach ((int i, int j, double entry) in dense.EnumerateIndexed().Where(e => e.Item2 <= e.Item1 && e.Item1 - e.Item2 < 5))
            band[i, j] = entry;
        double[] x = [.. Enumerable.Range(0, 30).Select(i => Math.Sin(i))];
        double[] expected = dense.Solve(CreateVector.DenseOfArray(x)).ToArray();

        band.Factorise();
        band.Solve(x);

        Assert.Equal(expected, x, (a, b) => Math.Abs(a - b) < 1e-10);
    }

    [Fact]
    public void ExponentialSum_BetweenItsTimes_MatchesTheKernel() =>
        Gen.Select(Gen.Double[0.5, 1], Gen.Double[0, 1]).ForAll((alpha, place) =>
        {
            var sum = ExponentialSum.ForFractionalKernel(alpha, 1.0 / 12, 20);
            double time = Math.Pow(240, place) / 12, exact = Math.Pow(time, alpha - 1) / SpecialFunctions.Gamma(alpha);
            Assert.Equal(1, sum.Rates.Zip(sum.Weights, (rate, weight) => weight * Math.Exp(-rate * time)).Sum() / exact, 3e-4);
            Assert.InRange(sum.Rates.Length, 1, 13);
        });

    private static void AssertClose(Rows expected, Rows actual)
    {
        for (int row = 0; row < expected.Count; row++)
            Assert.Equal(expected[row].ToArray(), actual[row].ToArray(), (a, b) => Math.Abs(a - b) < 1e-5);
    }
}
