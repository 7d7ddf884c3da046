using DeepLsmc.Contracts;
using DeepLsmc.Estimators;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Policies;
using DeepLsmc.Problems;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class HedgedGmwbTests
{
    private static readonly Gmwb Contract = Guarantees.Gmwb with { Withdrawals = Withdrawals.Static, DatesPerYear = 2 };

    private static readonly LsmcOptions Small = Make.Options(8192, 16384);

    private static readonly LsmcOptions Hedged = Small with
    {
        Estimator = new HedgingNetworkEstimator { HiddenLayers = [16], BatchSize = 1024, LearningRate = 0.02, FirstEpochs = 20 },
    };

    private static readonly Problem Mortal = Contract.On(Guarantees.Market, new Gompertz { InitialForce = 0.05, Growth = 0 });

    private static readonly Lazy<PriceResult> Priced = new(() => Lsmc.Price(Mortal, Hedged));

    // By the control solver, which shares no fits with the hedge.
    private static readonly Lazy<Policy> Splines = new(() => Lsmc.Train(Mortal, Small));
    private static readonly Lazy<Greeks> Unhedged = new(() => Lsmc.Greeks(Mortal, Splines.Value, Small));

    [Fact]
    public void Price_WithDeaths_IsTheGridValue_AndTheHedgeIsTheDelta()
    {
        PriceResult result = Priced.Value;

        Near.Equal(Guarantees.GridValue(Contract, Guarantees.Market, force: 0.05), result.Estimate(), largestError: 0.01);

        // The premium buys 1.25 units of the asset.
        Assert.Equal(Unhedged.Value.Delta.Value.Value / 1.25, Assert.Single(result.Hedge.InitialRatios), 0.02);
        Assert.InRange(result.Hedge.StandardDeviation / result.Hedge.UnhedgedStandardDeviation, 0.15, 0.3);
    }

    [Fact]
    public void Price_UnderADrift_IsTheGridValueWithinTheStatedError()
    {
        PriceResult result = Lsmc.Price(Contract.On(Guarantees.Market with { Drift = 0.08 }), Hedged);

        // The mean payoff on these paths is higher by more than 10.
        Assert.InRange(result.DiscretisationError.Value, 0, 0.3);
        Near.Equal(
            Guarantees.GridValue(Contract, Guarantees.Market), result.Estimate(), 0.04, bias: result.DiscretisationError.Value);
        Assert.Null(result.UpperBound);
    }

    [Fact]
    public void FairFee_IsTheGrids()
    {
        LsmcOptions brief = Hedged with { Estimator = new HedgingNetworkEstimator { HiddenLayers = [4], FirstEpochs = 1 } };

        FeeResult fee = Lsmc.FairFee(Contract.On(Guarantees.Market), brief);

        Assert.Equal(Contract.Premium, Guarantees.GridValue(Contract with { Fee = fee.Value }, Guarantees.Market), 0.02);
    }

    [Fact]
    public void SavedPolicy_KeepsItsSolver_WhicheverEstimatorIsNamed()
    {
        using var folder = new TemporaryFolder();
        Priced.Value.Policy.Save(folder["policy"]);
        Policy saved = Policy.Load(folder["policy"]);

        PriceResult again = Lsmc.Price(Mortal, Small, saved);
        PriceResult plain = Lsmc.Price(Mortal, Hedged, Splines.Value);

        Assert.Equal(Priced.Value.Hedge.StandardDeviation, again.Hedge.StandardDeviation);
        Assert.Equal([InsurerView.DividendsNotice], again.Notices);
        Assert.Equal(plain.Policy.Provenance.Fingerprint, saved.Provenance.Fingerprint);
        Near.Equal(again.Value, plain.Estimate(), largestError: 0.01, bias: Near.Errors * again.StandardError);
        Near.Equal(Unhedged.Value.Delta.Value.Value, Lsmc.Greeks(Mortal, saved, Small).Delta.Value, 0.002, bias: 0.002);
    }

    [Fact]
    public void Charts_ShowTheHedge()
    {
        Assert.Contains("Hedging error", Charts.All(Priced.Value).Select(chart => chart.Title));
        Assert.Contains("Network loss by date", Charts.OfPolicy(Mortal, Priced.Value.Policy).Select(chart => chart.Title));
    }

    [Fact]
    public void Price_WhereNoHedgeCanBeLearnt_IsRefusedWithTheReason()
    {
        static string Refusal(Gmwb contract, Gbm market, LsmcOptions options) =>
            Assert.Throws<InvalidInputException>(() => Lsmc.Price(contract.On(market), options)).Message;
        Gbm real = Guarantees.Market with { Drift = 0.06 };

        Assert.Contains("learns a hedge, but no action", Refusal(Guarantees.Gmwb, Guarantees.Market, Hedged));
        Assert.Contains("only estimator.type = \"hedging-network\"", Refusal(Contract, real, Make.Options()));
        Assert.Contains("no hedge in the assets offsets", Refusal(
            Contract, real with { Jumps = new() { Intensity = 1, Mean = 0, Volatility = 0.1 } }, Hedged));
        Assert.Contains("one asset", Refusal(Contract, Guarantees.Market with { Assets = 2 }, Hedged));
    }
}
