using DeepLsmc.Estimators;
using DeepLsmc.Estimators.Networks;
using DeepLsmc.Numerics;

namespace DeepLsmc.Tests.Estimators;

/// <summary>What every estimator must do.</summary>
public class EstimatorTests
{
    internal static readonly Dictionary<string, Estimator> All = new()
    {
        ["polynomial"] = new PolynomialEstimator(),
        ["spline"] = new SplineEstimator(),
        ["network"] = Make.SmallNetwork,
        ["bernstein"] = new BernsteinEstimator(),
        ["hedging-network"] = new HedgingNetworkEstimator { HiddenLayers = [24, 24], BatchSize = 1024, LearningRate = 0.003 },
    };

    public static TheoryData<string> Names => [.. All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Fit_NoisySmoothFunction_RecoversIt(string name)
    {
        static double Truth(double x, double y) => Math.Sin(2 * x) + (x * y) + (0.5 * y * y);
        var random = new Random(1);
        float[] Uniforms() => [.. Enumerable.Range(0, 20_001).Select(_ => (2 * random.NextSingle()) - 1)];
        float[] xs = Uniforms(), ys = Uniforms(), noise = Uniforms();
        FittedFunction function = Fit(name, [xs, ys], [.. xs.Select((x, i) => (float)(Truth(x, ys[i]) + (0.2 * noise[i])))]);
        Rows points = Make.RandomRows(2, 2), output = new(1);

        function.Predict(points, output[0]);

        double error = Math.Sqrt(Enumerable.Range(0, Rows.Width).Average(p => Math.Pow(output[0][p] - Truth(points[0][p], points[1][p]), 2)));
        Assert.InRange(error, 0, 0.02);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Fit_OneOrTwoObservationsOrConstantInputs_StaysAmongTheResponses(string name)
    {
        (float[][] Inputs, float[] Responses)[] samples =
        [
            ([[0.5f], [1]], [3]),
            ([[0.5f, 0.7f], [1, 1]], [3, 3.5f]),
            ([new float[999], new float[999]], [.. Enumerable.Range(0, 999).Select(i => 3 + (i % 2 * 0.5f))]),
        ];
        Assert.All(samples, sample =>
        {
            var output = new float[Rows.Width];
            Fit(name, sample.Inputs, sample.Responses).Predict(Make.Rows(2, (_, p) => (p - 128) * 100), output);
            Assert.All(output, value => Assert.InRange(value, 2.9, 3.6));
        });
    }

    [Fact]
    public void Polynomial_OfAGivenDegree_IsOrdinaryLeastSquares()
    {
        double[] xs = [.. Enumerable.Range(0, 1000).Select(i => i / 999.0)], ys = [.. xs.Select(x => Math.Abs(x - 0.3))];
        Func<double, double> expected = MathNet.Numerics.Fit.PolynomialFunc(xs, ys, 3);
        using IFitter fitter = new PolynomialEstimator { Degree = 3 }.Start(new FitContext(1, 1, Make.Workers));
        var output = new float[Rows.Width];

        fitter.Fit(new Sample([[.. xs.Select(x => (float)x)]], [.. ys.Select(y => (float)y)])).Predict(Make.Rows(1, (_, p) => p / 255.0), output);

        Assert.All(output.Index(), value => Assert.Equal(expected(value.Index / 255.0), value.Item, 1e-5));
    }

    [Fact]
    public void Network_Defaults_AreThoseOfLiAndLyu()
    {
        var network = new NetworkEstimator();

        Assert.Equal([64, 64, 64, 64], network.HiddenLayers);
        Assert.Equal(0.3, network.NegativeSlope);
        Assert.Equal((42 * 64) + (3 * 65 * 64) + 65, new Architecture([41, .. network.HiddenLayers, 1], 0.3f).Parameters);
    }

    private static FittedFunction Fit(string name, float[][] inputs, float[] responses)
    {
        using IFitter fitter = All[name].Start(new FitContext(inputs.Length, 1, Make.Workers));
        return fitter.Fit(new Sample(inputs, responses));
    }
}
