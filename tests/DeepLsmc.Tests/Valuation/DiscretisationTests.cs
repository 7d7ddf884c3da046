using System.Text.Json.Nodes;
using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class DiscretisationTests
{
    private static readonly Heston Euler = new()
    {
        Spot = 100,
        Rate = 0,
        InitialVariance = 0.04,
        LongRunVariance = 0.04,
        MeanReversion = 0.5,
        VolOfVariance = 1,
        Correlation = -0.9,
        Scheme = VarianceScheme.Euler,
    };

    private static readonly VanillaOption Put = new() { Right = OptionRight.Put, Strike = 100, Maturity = 10 };

    private static readonly Gbm Drifting = new() { Spot = 100, Rate = 0.03, Volatility = 0.15, Drift = 0.1 };

    [Fact]
    public void Price_ExactScheme_HasNoError()
    {
        PriceResult stopping = Lsmc.Price(Annuities.Simple, Make.Options(2048, 2048));
        var withdrawals = new Gmwb { Premium = 1, WithdrawalRate = 0.25, DatesPerYear = 1, Penalty = 0.1 };
        PriceResult control = Lsmc.Price(withdrawals.On(Annuities.Flat), Make.Options(4096, 2048));

        Assert.Equal(0, stopping.DiscretisationError);
        Assert.Equal(0, control.DiscretisationError);
        Assert.Null(stopping.Steps);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Price_GivenSteps_StayAndGetTheSizeOfTheirBias(int steps)
    {
        PriceResult result = Lsmc.Price(Put.On(Euler), WithSteps(steps));

        Assert.Equal(50 * steps, result.Steps);
        Assert.InRange(result.DiscretisationError.Value / (result.Value - RoughHestonTransform.Put(Euler, 100, 10)), 0.7, 1.4);
        Assert.Contains("simulation.steps_per_date", Assert.Single(result.Notices));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Price_FewStepsInAll_GetTheSizeOfTheirBias(int steps)
    {
        PriceResult result = Lsmc.Price((Put with { Dates = 1, Maturity = 5 }).On(Euler), WithSteps(steps));

        double bias = Math.Abs(result.Value - RoughHestonTransform.Put(Euler, 100, 5));
        Assert.InRange(result.DiscretisationError.Value / bias, 0.6, 1.5);
    }

    [Fact]
    public void Price_DefaultEulerSteps_AreRefined()
    {
        PriceResult result = Lsmc.Price(Put.On(Euler), new LsmcOptions { Simulation = new() { TrainingPaths = 8192 } });

        Assert.InRange(result.DiscretisationError.Value, 0, 0.06);
        Near.Equal(13.0847, result.Estimate(), largestError: 0.03, bias: result.DiscretisationError.Value);
    }

    [Fact]
    public void Price_RoughBergomiOutOfTheMoney_CoversTheLimit()
    {
        var market = new RoughBergomi
        {
            Spot = 100,
            Rate = 0,
            ForwardVariance = 0.055,
            VolOfVariance = 1.9,
            Correlation = -0.9,
            Hurst = 0.07,
        };
        VanillaOption call = Put with { Right = OptionRight.Call, Strike = 120, Maturity = 1 };

        PriceResult result = Lsmc.Price(call.On(market), Make.Options(16384, 65536));

        Assert.InRange(result.DiscretisationError.Value, 0, 0.06);
        Near.Equal(0.922, result.Estimate(), largestError: 0.01, bias: result.DiscretisationError.Value);
    }

    [Fact]
    public void FairFee_OnFewSteps_HasItsErrorInTheFeesUnit()
    {
        var annuity = new VariableAnnuity { Premium = 100, Guarantee = 100, Maturity = 5, DatesPerYear = 1, Surrender = false };
        Heston market = Euler with { Rate = 0.03 };
        double Excess(double fee) =>
            (100 * Math.Exp(-5 * fee)) + RoughHestonTransform.Put(market with { DividendYield = fee }, 100, 5) - 100;
        double exact = MathNet.Numerics.RootFinding.Brent.FindRoot(Excess, 0, 0.2, 1e-6);

        FeeResult result = Lsmc.FairFee(annuity.On(market), WithSteps(8));

        Assert.InRange(result.DiscretisationError.Value / (result.Value - exact), 0.6, 1.6);
        Assert.Contains(result.Notices, notice => notice.Contains("% a year") && notice.Contains("simulation.steps_per_date"));
    }

    [Fact]
    public void Price_ControlUnderHeston_MeasuresItsSteps()
    {
        // With one date, a static guarantee is the fund and a put.
        var withdrawals = new Gmwb
        {
            Premium = 100,
            WithdrawalRate = 1,
            DatesPerYear = 1,
            Penalty = 0,
            Withdrawals = Withdrawals.Static,
        };
        Heston market = Euler with { Scheme = VarianceScheme.IntegratedVariance };

        PriceResult result = Lsmc.Price(withdrawals.On(market), WithSteps(2));

        double bias = Math.Abs(result.Value - 100 - RoughHestonTransform.Put(market, 100, 1));
        Assert.InRange(result.DiscretisationError.Value / bias, 0.4, 2.5);
        Assert.Contains(result.Notices, notice => notice.Contains("simulation.steps_per_date"));
    }

    [Fact]
    public void Price_WildMortality_HasAnErrorFromItsSteps()
    {
        var life = new VolterraMortality { InitialForce = 0.02, Growth = 0.05, Volatility = 0.24, Hurst = 0.5 };
        VanillaOption put = Put with { Dates = 10 };
        double exact = life.Survival([10])[0] * BlackScholes.Put(50, 100, 0.03, 0, 0.22, 10);

        PriceResult result = Lsmc.Price(put.On(Annuities.Flat, life), Make.Options(8192, 32768));

        Assert.InRange(result.DiscretisationError.Value, 1e-3, 0.05 * exact);
        Near.Equal(exact, result.Estimate(), largestError: 0.05, bias: 3 * result.DiscretisationError.Value);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Price_HedgedUnderADrift_CoversTheRiskNeutralPrice(bool datesAreGiven)
    {
        VanillaOption put = Put with { Maturity = 5, Dates = datesAreGiven ? 10 : null };
        var network = new HedgingNetworkEstimator { HiddenLayers = [16, 16], BatchSize = 512 };

        PriceResult result = Lsmc.Price(put.On(Drifting), Make.Options(datesAreGiven ? 8192 : 2048, 32768, network));

        Near.Equal(
            BlackScholes.Put(100, 100, 0.03, 0, 0.15, 5), result.Estimate(), 0.04, bias: 1.2 * result.DiscretisationError.Value);
        Assert.Equal(datesAreGiven, result.DiscretisationError > 0);
        Assert.Equal(datesAreGiven, result.Notices.Any(notice => notice.Contains("market.drift")));
    }

    [Theory]
    [InlineData(Withdrawals.Static, 1)]
    [InlineData(Withdrawals.Static, 2)]
    [InlineData(Withdrawals.Static, 3)]
    [InlineData(Withdrawals.Optimal, 1)]
    public void FairFee_WhereThePriceOnlyTendsToThePremium_IsRefused(Withdrawals withdrawals, long seed)
    {
        var contract = new Gmwb { Premium = 1, WithdrawalRate = 0.2, DatesPerYear = 1, Penalty = 0.1, Withdrawals = withdrawals };

        var refusal = Assert.Throws<InvalidInputException>(
            () => Lsmc.FairFee(
                contract.On(Annuities.Flat with { Rate = 0, Volatility = 0.1 }), Make.Options(4096, 4096, seed: seed)));

        Assert.StartsWith("No fair fee", refusal.Message);
    }

    [Fact]
    public void Price_WhereNoPathPays_SaysSo()
    {
        PriceResult result = Lsmc.Price((Put with { Strike = 10, Maturity = 1 }).On(Annuities.Flat), Make.Options(2048, 2048));

        Assert.StartsWith("Only 0 of the 2,048 test paths", Assert.Single(result.Notices));
    }

    [Fact]
    public void Report_ShowsTheErrorEverywhere()
    {
        PriceResult result = Lsmc.Price(Put.On(Euler), WithSteps(1));

        Report report = Report.Of(result);

        Assert.Equal(result.DiscretisationError, (double)JsonNode.Parse(report.ToJson())["discretisation_error"]);
        Assert.Matches(@"Time-grid error +about [\d.]+, on 50 dates and 50 steps", report.ToText());
        Assert.Contains("Time-grid error", report.ToHtml());
    }

    private static LsmcOptions WithSteps(int steps) =>
        new() { Simulation = new() { TrainingPaths = 8192, TestPaths = 65536, Seed = 7, StepsPerDate = steps } };
}
