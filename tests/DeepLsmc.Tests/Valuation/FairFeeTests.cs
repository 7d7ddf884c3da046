using CsCheck;
using DeepLsmc.Contracts;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Tests.Valuation;

public class FairFeeTests
{
    [Theory]
    [InlineData(95, Retraining.Auto)]
    [InlineData(60, Retraining.Auto)]
    [InlineData(105, Retraining.Auto)]
    [InlineData(95, Retraining.Always)]
    public void FairFee_UnderGbm_EnclosesTheGridsFee(double guarantee, Retraining retrain)
    {
        VariableAnnuity contract = Annuities.Short with { Guarantee = guarantee };
        double exact = Brent.FindRoot(fee => Annuities.GridValue(contract with { Fee = fee }) - 100, 0, 0.3, 1e-7);

        FeeResult result = Lsmc.FairFee(contract.On(Annuities.Flat, Annuities.Ageing), Make.Options(test: 131072) with { Solver = new() { Retrain = retrain } });

        Near.Bounds(exact, result, 3e-5, loss: 0.003 * exact, excess: 0.015 * exact);
        Assert.InRange(result.Trainings, retrain == Retraining.Always ? 12 : 1, retrain == Retraining.Always ? 25 : 1);
    }

    [Fact]
    public void FairFee_BaselineWithoutSurrender_MatchesTheExactFee()
    {
        var contract = new VariableAnnuity { Premium = 100, Guarantee = 100, Maturity = 20, Surrender = false };

        FeeResult result = Lsmc.FairFee(contract.On(Annuities.Rough, Annuities.Volterra), Make.Options());

        // 0.4869% comes from a strip of puts; monthly steps lower it by about a tenth of a basis point.
        Near.Equal(0.004869, new(result.Value, result.StandardError), 1e-5, bias: 1.5e-5);
        Assert.Equal(result.Value, result.UpperBound.Value.Value);
    }

    [Fact]
    public void FairFee_StandardError_IsTheSpreadOverSeeds()
    {
        VariableAnnuity contract = Annuities.Short with { Surrender = false, DatesPerYear = 1 };
        FeeResult[] results = [.. Enumerable.Range(1, 40).Select(seed => Lsmc.FairFee(contract.On(Annuities.Flat), Make.Options(8192, 4096, seed: seed)))];

        double spread = Near.Mean([.. results.Select(result => result.Value)]).StandardError * Math.Sqrt(results.Length);

        Assert.InRange(spread / results.Average(result => result.StandardError), 0.6, 1.4);
    }

    [Fact]
    public void FairFee_WithoutAGuarantee_IsZero()
    {
        FeeResult result = Lsmc.FairFee((Annuities.Short with { Guarantee = 0 }).On(Annuities.Flat), Make.Options(4096, 4096));

        Near.Equal(0, new(result.Value, result.StandardError), 2e-6);
    }

    [Theory]
    [InlineData(300, 0, "lower them")]
    [InlineData(50, 0.05, "even when it is free")]
    public void FairFee_WhereNoneExists_GivesTheValuesAtBothEnds(double guarantee, double yield, string cause)
    {
        var problem = (Annuities.Short with { Guarantee = guarantee }).On(Annuities.Flat with { DividendYield = yield });

        string message = Assert.Throws<InvalidInputException>(() => Lsmc.FairFee(problem, Make.Options(2048, 2048))).Message;

        Assert.Matches(@"No fair fee exists.* [\d.]+ ± \S+ at a fee of 0 and [\d.]+ ± \S+ at a fee of 100%", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void PriceCurve_AnyFallingPrice_FindsTheRootAndItsError() =>
        Gen.Select(Gen.Double[1e-4, 0.3], Gen.Double[1, 20], Gen.Bool).ForAll((root, duration, interpolate) =>
        {
            var curve = new PriceCurve(SearchAxis.OfFee(100), fee => new PriceResult
            {
                Value = 70 + (30 * Math.Exp(duration * (root - fee))),
                StandardError = 0.003,
                UpperBound = null,
                Problem = null,
                Options = null,
                ValueWithoutStopping = default,
                StopRates = [],
                Policy = null,
                TestPaths = 0,
                Seed = 0,
                Seconds = 0,
                StageSeconds = null,
                Notices = [],
            });

            Estimate found = curve.Solve(price => price.Estimate(), new(0.01, -500), 1e-6, interpolate).Value.Place;

            Assert.Equal(root, found.Value, 1e-6);
            Assert.InRange(found.StandardError * 30 * duration / 0.003, 0.9, 1.1);
        }, cases: 2000);
}
