using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Solvers;
using DeepLsmc.Tests.Estimators;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class AnnuityPriceTests
{
    private static readonly StoppingProblem RoughProblem = (Annuities.Short with { DatesPerYear = 12 }).On(Annuities.Rough, Annuities.Volterra);

    [Theory]
    [MemberData(nameof(EstimatorTests.Names), MemberType = typeof(EstimatorTests))]
    public void Price_UnderGbm_EnclosesTheGridValue(string estimator)
    {
        PriceResult result = Lsmc.Price(Annuities.Simple, Make.Options(estimator: EstimatorTests.All[estimator]));

        Near.Bounds(Annuities.GridValue(Annuities.Short), result, 0.003, loss: 0.01, excess: 0.05);
        Near.Equal(Annuities.GridValue(Annuities.Short with { Surrender = false }), result.ValueWithoutStopping.Value, 0.004);
    }

    [Theory]
    [InlineData(4.9, 130, 0.05, 0)]
    [InlineData(3, 0, 0.02, 0.03)]
    [InlineData(0.1, 100, 0.02, 0.01)]
    public void Price_OtherTerms_EnclosesTheGridValue(double maturity, double guarantee, double fee, double charge)
    {
        VariableAnnuity contract = Annuities.Short with { Maturity = maturity, Guarantee = guarantee, Fee = fee, SurrenderCharge = charge };

        Near.Bounds(Annuities.GridValue(contract), Lsmc.Price(contract.On(Annuities.Flat, Annuities.Ageing), Make.Options()), 0.005, 0.01, 0.05);
    }

    [Fact]
    public void Price_RoughWithoutSurrender_MatchesTheStripOfPuts()
    {
        PriceResult result = Lsmc.Price(RoughProblem, Make.Options(32768, 131072));

        Near.Equal(Annuities.StripValue((VariableAnnuity)RoughProblem.Contract, Annuities.Rough, Annuities.Volterra), result.ValueWithoutStopping.Value, 0.006, bias: 0.005);
        Assert.True(result.Value > result.ValueWithoutStopping.Value.Value + 1);
    }

    [Fact]
    public void Price_SignatureNetwork_ComesNearTheSplinesBounds()
    {
        PriceResult spline = Lsmc.Price(RoughProblem, Make.Options(32768));
        PriceResult network = Lsmc.Price(RoughProblem, Make.Options(32768, estimator: Make.SmallNetwork));

        Assert.IsType<SignatureFeatures>(((StoppingPolicy)network.Policy).Features);
        Assert.InRange(spline.UpperBound.Value.Value - spline.Value, 0, 0.25);
        Assert.InRange(network.Value, spline.Value - 0.1, spline.UpperBound.Value.Value);
    }

    // Surrender is worth about 0.8. No policy exceeds the upper bound, and the network may lose a twentieth against the spline.
    [Fact]
    public void Price_TheShippedAnnuityWithItsNetwork_GainsWhatSurrenderIsWorth()
    {
        string[] small = ["contract.dates_per_year=2", "simulation={training_paths=8192, test_paths=16384}"];
        Model model = Model.Load(Make.ModelPath("variable-annuity"), small);
        Deal deal = model.Problem.Deal;
        double held = Annuities.StripValue((VariableAnnuity)deal.Contract, (RoughHeston)deal.Market, deal.Mortality);

        PriceResult network = Lsmc.Price(model.Problem, model.Options);
        PriceResult spline = Lsmc.Price(model.Problem, model.Options with { Estimator = new SplineEstimator() });

        Assert.IsType<NetworkEstimator>(model.Options.Estimator);
        Near.Equal(held, network.ValueWithoutStopping.Value, largestError: 0.03, bias: network.DiscretisationError.Value);
        Assert.InRange(network.UpperBound.Value.Value - network.Value, 0, 0.3);
        Assert.Equal(spline.Value, network.Value, 0.04);
    }

    [Fact]
    public void Price_PlainTargets_LearnsAWorsePolicyThatIsStillALowerBound()
    {
        LsmcOptions options = Make.Options(4096);
        PriceResult plain = Lsmc.Price(Annuities.Simple, options with { Solver = new() { Martingale = false } });

        Near.Bounds(Annuities.GridValue(Annuities.Short), plain, 0.02, loss: 1.5, excess: 0.5);
        Assert.True(plain.Value < Lsmc.Price(Annuities.Simple, options).Value - 0.05);
    }

    [Theory]
    [MemberData(nameof(EstimatorTests.Names), MemberType = typeof(EstimatorTests))]
    public void Price_AtAnyThreadCount_IsTheSameToTheBit(string estimator)
    {
        (double, double, double) Price(int threads, long seed)
        {
            LsmcOptions options = Make.Options(12_000, 5000, EstimatorTests.All[estimator], seed) with { Threads = threads };
            PriceResult result = Lsmc.Price((Annuities.Short with { Maturity = 1.5 }).On(Annuities.Rough, estimator == "bernstein" ? null : Annuities.Volterra), options);
            return (result.Value, result.StandardError, result.UpperBound.Value.Value);
        }

        var single = Price(1, seed: 1);
        Assert.Equal(single, Price(3, seed: 1));
        Assert.NotEqual(single, Price(3, seed: 2));
    }

    [Fact]
    public void Price_InAnotherCurrencyUnit_Scales()
    {
        double Price(double unit) => Lsmc.Price(
            RoughProblem with { Contract = Annuities.Short with { Premium = 100 * unit, Guarantee = 95 * unit } }, Make.Options(8192, 8192)).Value / unit;

        Assert.Equal(Price(1), Price(1e7), 1e-3);
        Assert.Equal(Price(1), Price(1e-5), 1e-3);
    }

    [Fact]
    public void StopRates_WhenSurrenderIsAlwaysOrNeverBest_AreOneOrZero()
    {
        IEnumerable<double> Rates(double fee) => Lsmc.Price(
            (Annuities.Short with { Guarantee = 0, Fee = fee }).On(Annuities.Flat), Make.Options(4096, 1024)).StopRates.Select(year => year.Rate);

        Assert.Equal([1, 0, 0, 0, 0], Rates(0.05));
        Assert.Equal([0, 0, 0, 0, 0], Rates(0));
    }

    [Fact]
    public void Price_WhenEveryoneDiesEarly_PaysTheDeathBenefit()
    {
        VariableAnnuity contract = Annuities.Short with { Maturity = 60, DatesPerYear = 1, Fee = 0, Guarantee = 0 };

        PriceResult result = Lsmc.Price(contract.On(Annuities.Flat, Annuities.Ageing with { InitialForce = 0.5, Growth = 0.2 }), Make.Options(4096, 4096));

        Near.Equal(100, new(result.Value, result.StandardError), 0.01, bias: 1e-3);
    }

    [Fact]
    public void Price_PricesThatOverflow_StopWithTheDate()
    {
        StoppingProblem problem = (Annuities.Short with { Maturity = 110, DatesPerYear = 1 }).On(Annuities.Flat with { Rate = 1 });

        Assert.StartsWith("On date", Assert.Throws<NumericalException>(() => Lsmc.Price(problem, Make.Options(512, 512))).Message);
    }

    [Fact]
    public void Train_Cancelled_StopsAtTheNextDate()
    {
        using var source = new CancellationTokenSource();
        List<ProgressReport> reports = [];
        var progress = new Callback<ProgressReport>(report =>
        {
            reports.Add(report);
            if (report is { Stage: "Training", Done: 3 })
                source.Cancel();
        });

        Assert.Throws<OperationCanceledException>(() => Lsmc.Train(Annuities.Simple, Make.Options(2048), progress, source.Token));

        Assert.Contains(new ProgressReport("Simulating", 8, 8), reports);
        Assert.Equal(new ProgressReport("Training", 3, 20), reports[^1]);
    }
}
