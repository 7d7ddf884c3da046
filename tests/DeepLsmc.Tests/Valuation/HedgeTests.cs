using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;
using DeepLsmc.Tests.Estimators;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class HedgeTests
{
    private static readonly VanillaOption European = Options.Put with { Exercise = Exercise.European, Maturity = 0.5, Dates = 25 };

    [Theory]
    [InlineData(null)]
    [InlineData(0.15)]
    public void HedgingNetwork_UnderEitherMeasure_GivesTheBlackScholesPriceAndDelta(double? drift)
    {
        static double Value(double spot, double years) => BlackScholes.Put(spot, 100, 0.05, 0.01, 0.25, years);
        static double Delta(double spot, double years) => (Value(spot + 0.01, years) - Value(spot - 0.01, years)) / 0.02;
        Gbm market = drift is { } premium ? Options.Market with { Drift = premium } : Options.Market;

        PriceResult result = Lsmc.Price(European.On(market), Make.Options(16384, 65536, EstimatorTests.All["hedging-network"]));

        // Hedging on 25 dates leaves a bias of the order of the period under a drift.
        Near.Equal(Value(95, 0.5), result.Estimate(), 0.006, bias: drift is null ? 0 : 0.02);
        Assert.Equal(drift is null, result.UpperBound is not null);
        Assert.Equal(Delta(95, 0.5), Assert.Single(result.Hedge.InitialRatios), 0.01);
        Assert.All([85.0, 100, 115], spot => Assert.Equal(Delta(spot, 0.2), result.Policy.HedgeRatios(15, spot)[0], 0.015));

        // Kamal and Derman's rule for the error of a discrete hedge: √(π/4)·vega·σ/√dates.
        Assert.InRange(result.Hedge.StandardDeviation / (Math.Sqrt(Math.PI / 4) * 26.6 * 0.25 / 5), 0.9, 1.1);
        Assert.InRange(result.Hedge.UnhedgedStandardDeviation, 8, 11);
        Assert.True(result.Hedge.Quantile(0.05) < 0 && result.Hedge.Quantile(0.95) > 0);
    }

    [Fact]
    public void HedgeRatios_WithoutAHedge_AreRefused() => Assert.Contains(
        "hedging network",
        Assert.Throws<InvalidInputException>(() => Lsmc.Train(European.On(Options.Market), Make.Options(512)).HedgeRatios(1, 100)).Message);

    [Fact]
    public void Greeks_OfABermudanPut_MatchTheGrid()
    {
        double Value(MarketShift shift) => Options.GridValue(Options.Put, (Gbm)Options.Market.Shifted(shift));

        Greeks greeks = GreeksOf(Options.Put.On(Options.Market));

        Near.Equal(Value(new(Spot: 0.5)) - Value(new(Spot: -0.5)), greeks.Delta.Value, 1e-3, bias: 3e-4);
        Near.Equal(Value(new(Spot: 1)) + Value(new(Spot: -1)) - (2 * Value(default)), greeks.Gamma.Value, 4e-4);
        Near.Equal((Value(new(Volatility: 0.002)) - Value(new(Volatility: -0.002))) / 0.004, greeks.Vega.Value, 0.1, bias: 0.05);
        Near.Equal((Value(new(Rate: 0.001)) - Value(new(Rate: -0.001))) / 0.002, greeks.Rho.Value, 0.3, bias: 0.2);
    }

    [Fact]
    public void Greeks_OfAnAnnuity_KeepTheUnitsBoughtAtTheStart()
    {
        // At a spot of 50, a premium of 100 buys two units.
        double slope = Annuities.GridValue(Annuities.Short with { Premium = 101 }) - Annuities.GridValue(Annuities.Short with { Premium = 99 });

        Near.Equal(slope, GreeksOf(Annuities.Simple).Delta.Value, 1e-3, bias: 1e-3);
    }

    [Fact]
    public void Greeks_UnderRoughHeston_MatchTheTransform()
    {
        double Value(double shift) => RoughHestonTransform.Put((RoughHeston)Annuities.Rough.Shifted(new(Volatility: shift)), 100, 0.5);

        Near.Equal((Value(0.005) - Value(-0.005)) / 0.01, GreeksOf(European.On(Annuities.Rough)).Vega.Value, 0.1, bias: 0.1);
    }

    [Fact]
    public void Greeks_AtZeroVolatility_AreFinite()
    {
        Greeks greeks = GreeksOf((Options.Put with { Exercise = Exercise.American }).On(Options.Market with { Volatility = 0 }));

        Assert.Equal(-1, greeks.Delta.Value.Value, 1e-9);
        Assert.Equal(new Estimate(0, 0), greeks.Vega);
    }

    private static Greeks GreeksOf(StoppingProblem problem)
    {
        LsmcOptions options = Make.Options(32768, 262144);
        return Lsmc.Greeks(problem, Lsmc.Train(problem, options), options);
    }
}
