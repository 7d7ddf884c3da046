using CsCheck;
using DeepLsmc.Estimators;
using DeepLsmc.Estimators.Sieves;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeepLsmc.Tests.Estimators;

public class SieveTests
{
    [Fact]
    public void Fit_AnyShapeOnNoise_HasItEverywhere() => Gen.Select(Gen.Int[1, 3], Gen.Int[0, 7], Gen.Int[0, 1000]).ForAll((inputs, choice, seed) =>
    {
        Shape[] shape = choice < 4 ? [(Shape)choice] : [(Shape)(choice % 2), (Shape)(choice / 2)];
        var random = new Random(seed);
        float[][] x = [.. Enumerable.Range(0, inputs).Select(_ => Enumerable.Range(0, 2000).Select(i => i < 2 ? i : random.NextSingle()).ToArray())];
        float[] y = [.. x[0].Select((first, i) => MathF.Sin(7 * first) * (x[^1][i] - 0.3f) + random.NextSingle())];
        var values = new float[Rows.Width];

        Fit(new BernsteinEstimator { Shape = shape, Degree = inputs switch { 1 => 20, 2 => 7, _ => 3 } }, x, y)
            .Predict(Make.Rows(inputs, (row, p) => row == 0 ? p / 255.0 : seed / 1000.0), values);

        foreach (Shape rule in shape)
        {
            Assert.All(Enumerable.Range(8, 240), p => Assert.True(
                (rule is Shape.Increasing or Shape.Convex ? 1 : -1)
                * (values[p + 8] + (rule <= Shape.Decreasing ? -values[p] : values[p - 8] - (2 * values[p]))) > -2e-6));
        }
    }, cases: 40);

    [Fact]
    public void Fit_Increasing_IsTheOptimumOverBernsteinCoefficients()
    {
        const int Degree = 5;
        double[] x = Generate.LinearSpaced(400, 0, 1), y = [.. x.Select(t => t + (0.4 * Math.Sin(9 * t)))];

        // An increasing fit is a constant plus non-negative multiples of the basis's tail sums: try every set of zeros.
        static double Tail(int from, double t) => Enumerable.Range(from, Degree + 1 - from).Sum(j => SpecialFunctions.Binomial(Degree, j) * Math.Pow(t, j) * Math.Pow(1 - t, Degree - j));
        Vector<double> best = Enumerable.Range(0, 1 << Degree)
            .Select(set => Enumerable.Range(0, Degree + 1).Where(j => j == 0 || (set >> (j - 1) & 1) == 1).ToArray())
            .Select(used => CreateMatrix.Dense(x.Length, used.Length, (i, k) => Tail(used[k], x[i])))
            .Select(design => (design, weights: design.QR().Solve(CreateVector.Dense(y))))
            .Where(fit => fit.weights.Skip(1).All(weight => weight >= 0))
            .Select(fit => fit.design * fit.weights)
            .MinBy(fitted => (fitted - CreateVector.Dense(y)).L2Norm());
        var values = new float[Rows.Width];

        Fit(new BernsteinEstimator { Shape = [Shape.Increasing], Degree = Degree }, [Singles(x)], Singles(y)).Predict(Make.Rows(1, (_, p) => x[p]), values);

        Assert.All(values.Index(), value => Assert.Equal(best[value.Index], value.Item, 1e-4));
    }

    [Fact]
    public void Criteria_OnANoisyCubic_MatchTheirDefinitionsAndFindItsDegree()
    {
        var random = new Random(4);
        double[] x = Generate.LinearSpaced(300, -1, 1), y = [.. x.Select(t => (3 * t * t * t) - t + random.NextDouble())];
        var sieve = new Sieve(new Sample([Singles(x)], Singles(y)), 8, Make.Workers);
        double Residual(int i, IEnumerable<int> on) => y[i] - MathNet.Numerics.Fit.PolynomialFunc([.. on.Select(j => x[j])], [.. on.Select(j => y[j])], 2)(x[i]);
        int[] all = [.. Enumerable.Range(0, 300)];
        double error = all.Average(i => Math.Pow(Residual(i, all), 2));

        Assert.Equal(error * (1 + (6 / 300.0)), sieve.Criterion(DegreeSelection.Cp)[2], 1e-5);
        Assert.Equal(error / (0.99 * 0.99), sieve.Criterion(DegreeSelection.Gcv)[2], 1e-5);
        Assert.Equal(all.Average(i => Math.Pow(Residual(i, all.Where(j => j != i)), 2)), sieve.Criterion(DegreeSelection.LeaveOneOut)[2], 1e-5);
        Assert.All(Enum.GetValues<DegreeSelection>(), rule => Assert.InRange(sieve.Fit(rule, []).Export().Get("coefficients", -1).Length - 1, 3, 5));
    }

    [Fact]
    public void Price_DecreasingConvexSieve_EnclosesTheGridValue() => Near.Bounds(
        Options.GridValue(Options.Put, Options.Market),
        Lsmc.Price(Options.Put.On(Options.Market), Make.Options(estimator: new BernsteinEstimator { Shape = [Shape.Decreasing, Shape.Convex] })),
        0.005, 0.01, 0.05);

    private static float[] Singles(double[] values) => [.. values.Select(value => (float)value)];

    private static FittedFunction Fit(BernsteinEstimator estimator, float[][] inputs, float[] responses)
    {
        using IFitter fitter = estimator.Start(new FitContext(inputs.Length, 1, Make.Workers));
        return fitter.Fit(new Sample(inputs, responses));
    }
}
