using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Tests.Economics;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Estimators;

public class TransformTests
{
    // If ln Y = x + e with e ~ N(0, 0.1²), then E[Y^γ/γ] = exp(γx + γ²·0.1²/2)/γ.
    [Theory]
    [InlineData(BiasCorrection.None, 0)]
    [InlineData(BiasCorrection.Smearing, 0.5)]
    [InlineData(BiasCorrection.Heteroskedastic, 0.5)]
    public void Fit_LognormalUtilities_RecoversTheFactorThatTheLogLoses(BiasCorrection correction, double logFactor)
    {
        var (normal, sample) = (new Normal(0, 0.1, new Random(3)), new Sample(1, 2, 1 << 16) { Count = 1 << 16 });
        double[] responses = [.. Enumerable.Range(0, sample.Count).Select(i => Math.Exp(-10 * ((sample.Writable(0)[i] = ((i * 40503L) & 65535) / 65536f) + normal.Sample())) / -10)];
        using var fitter = new SurfaceFitter(
            new PolynomialEstimator { Degree = 1, Transform = ResponseTransform.Log, Correction = correction }, new FitContext(1, 1, Make.Workers));

        double fitted = fitter.Fit(sample, responses).On(sample, Make.Workers)[1 << 15];

        Assert.Equal(logFactor, Math.Log(-10 * fitted) + 5, 0.03);
    }

    [Theory]
    [InlineData(ResponseTransform.Log, BiasCorrection.Smearing, 0.9, 1)]
    [InlineData(ResponseTransform.Log, BiasCorrection.Heteroskedastic, 0.15, 0.27)]
    [InlineData(ResponseTransform.InverseUtility, BiasCorrection.Heteroskedastic, 0.15, 0.3)]
    public void Price_RiskAverseSaver_SeesRiskOnlyIfTheResidualsSizeIsFitted(ResponseTransform transform, BiasCorrection correction, double least, double most)
    {
        LsmcOptions options = Make.Options(16384, 256, new PolynomialEstimator { Degree = 2, Transform = transform, Correction = correction });
        var market = new LognormalReturns { MeanLogReturn = 0.1, Volatility = 0.2, Rate = 0.03 };

        PriceResult result = Lsmc.Price(RetirementTests.Plain(-10, 2).On(market), options with { Solver = new() { Martingale = false } });

        Assert.InRange(result.FirstAction["risky_share"], least, most);
    }

    [Fact]
    public void Price_PutOnLogValues_NeedsTheCorrectionAndSurvivesSaving()
    {
        using var folder = new TemporaryFolder();
        Model Put(string correction) => Model.Load(
            Make.ModelPath("put"), $"estimator={{transform='log', correction='{correction}'}}", "solver={martingale=false, upper_bound='martingale'}", "simulation.test_paths=32768");
        Model corrected = Put("heteroskedastic");

        PriceResult result = Lsmc.Price(corrected.Problem, corrected.Options);
        result.Policy.Save(folder["p"]);

        Assert.InRange(result.Value, 0.98 * 4.47781, 4.47781);
        Assert.True(Lsmc.Price(corrected.Problem, Put("none").Options).Value < result.Value - 0.05);
        Assert.Equal(result.Value, Lsmc.Price(corrected.Problem, corrected.Options, Policy.Load(folder["p"])).Value);
    }
}
