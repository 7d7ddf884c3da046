using CsCheck;
using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Estimators.Networks;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Estimators;

/// <summary>The network where only its sign decides, and the savings that must change no result.</summary>
public class DecisionNetworkTests
{
    private static readonly NetworkEstimator Tiny = new() { HiddenLayers = [12, 12], FirstEpochs = 10 };

    [Fact]
    public void Pathwise_OnSomePaths_EqualsTheBlockPass() => Gen.Select(Gen.Int[1, 70], Gen.Int[1, 70], Gen.Int[1, 9]).ForAll(
        (inputs, units, every) =>
        {
            var architecture = new Architecture([inputs, units, units, 1], 0.3f);
            var random = new Random(units);
            float[] parameters = [.. Enumerable.Range(0, architecture.Parameters).Select(_ => (random.NextSingle() - 0.5f) / 2)];
            Rows rows = Make.RandomRows(inputs, every);
            var sample = new Sample([.. Enumerable.Range(0, inputs).Select(row => rows[row].ToArray())], new float[Rows.Width]);
            Scaling scaling = Scaling.Standardise(sample, Make.Workers);
            int[] paths = [.. Enumerable.Range(0, Rows.Width).Where(path => path % every == 0)];
            var whole = new float[Rows.Width];
            var some = new float[Rows.Width];

            new NetworkFunction(scaling, architecture, parameters, [0, 0]).Predict(rows, whole);
            new PathwiseNetwork(architecture, parameters).Forward(scaling, rows, paths, some);

            Assert.All(some, (output, path) => Assert.Equal(path % every == 0 ? whole[path] : 0, output, 1e-4));
        },
        cases: 20);

    [Fact]
    public void Price_WithoutTheScreen_IsWithinAFractionOfTheError()
    {
        StoppingProblem put = (Options.Put with { Dates = 10 }).On(Options.Market);
        PriceResult Price(bool screen) => Lsmc.Price(put, Make.Options(8192, 16384, Tiny with { Screen = screen }));

        PriceResult screened = Price(screen: true);

        Assert.Equal(Price(screen: false).Value, screened.Value, 0.3 * screened.StandardError);
    }

    [Fact]
    public void Fit_NoisySkewedResponses_FindsWhereTheirMeanChangesSign()
    {
        // The noise is exponential, so its median lies 0.3 below its mean.
        var random = new Random(1);
        float[] xs = [.. Enumerable.Range(0, 16384).Select(_ => (2 * random.NextSingle()) - 1)];
        float[] responses = [.. xs.Select(x => x - MathF.Log(1 - random.NextSingle()) - 1)];
        using IFitter fitter = Tiny.Start(new FitContext(1, 1, Make.Workers) { SignDecides = true });
        var fitted = new float[Rows.Width];

        fitter.Fit(new Sample([xs], responses)).Predict(Make.Rows(1, (_, _) => 0), fitted);

        Assert.InRange(fitted[0], -0.07, 0.07);
    }

    [Fact]
    public void Train_MoreEpochs_ChangesThePolicy()
    {
        StoppingProblem put = (Options.Put with { Dates = 4 }).On(Options.Market);
        float[] FirstLayer(int epochs) =>
            ((StoppingPolicy)Lsmc.Train(put, Make.Options(2048, 256, Tiny with { Epochs = epochs })))
            .Rules[1].Continuation.Export().Get("layers.0.bias", -1);

        Assert.NotEqual(FirstLayer(4), FirstLayer(16));
    }

    [Fact]
    public void Train_InWindows_GivesTheSamePolicyToTheBit()
    {
        VariableAnnuity monthly = Annuities.Short with { Maturity = 2, DatesPerYear = 12 };
        PathPlan plan = monthly.On(Annuities.Rough, Annuities.Volterra).Plan(1);
        FeatureMap features = new SignatureFeatures { Level = 2 }.For(plan.Layout, plan.LastDate);
        var linear = new PolynomialEstimator { Degree = 1 };
        var whole = new Training(plan, linear, features, new Draw(1, Purpose.Training, 0), 4, true)
        {
            MartingaleKnots = 8,
        };
        Training windowed = whole with { ComfortableBytes = 0 };
        static IEnumerable<float> Weights(Training training) => StoppingSolver.Train(training, new Run(Make.Workers, null)).Rules
            .SelectMany(rule => rule.Export().Arrays.Values.SelectMany(array => array.Values));

        Assert.True(windowed.Window < whole.Window);
        Assert.Equal(Weights(whole), Weights(windowed));
    }

    [Fact]
    public void SharedStops_AtTheSameAndAtANearFee_KeepThePolicysValue()
    {
        LsmcOptions options = Make.Options(4096, 8192);
        Setup At(double fee) => Setup.Of((Annuities.Short with { Fee = fee }).On(Annuities.Rough, Annuities.Volterra), options);
        var run = new Run(Make.Workers, null);
        Policy policy = At(0.05).Train(run);
        var stops = new SharedStops();
        Estimate Value(Setup setup) => setup.Value(policy, run).Best.Estimate;

        Estimate first = Value(At(0.05).Sharing(stops));

        Assert.Equal(first, Value(At(0.05).Sharing(stops)));
        Assert.Equal(Value(At(0.051)).Value, Value(At(0.051).Sharing(stops)).Value, 0.3 * first.StandardError);
    }
}
