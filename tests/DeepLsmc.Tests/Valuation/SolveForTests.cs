using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Tests.Valuation;

public class SolveForTests
{
    private static readonly VanillaOption European = Options.Put with { Exercise = Exercise.European };

    [Theory]
    [InlineData(OptionRight.Put, 100, 6, 1)]
    [InlineData(OptionRight.Call, 100, 6, 1)]
    [InlineData(OptionRight.Put, 0.01, 30, 1)]
    [InlineData(OptionRight.Call, 1e6, 60, 1)]
    [InlineData(OptionRight.Put, 100, 6, 1e-7)]
    [InlineData(OptionRight.Put, 100, 6, 1e8)]
    public void SolveFor_EuropeanStrike_IsBlackScholes(OptionRight right, double start, double target, double unit)
    {
        double exact = Brent.FindRoot(strike => Exact(right, strike) - target, 1, 400, 1e-9);
        Gbm market = Options.Market with { Spot = 95 * unit };
        var strike = new Unknown("strike", start * unit, value => (European with { Right = right, Strike = value }).On(market));

        FeeResult result = Lsmc.SolveFor(strike, target * unit, Make.Options());

        Near.Equal(exact * unit, result.Estimate(), 0.02 * unit, bias: 1e-4 * unit);
        Assert.Equal((result.Estimate(), result.Estimate()), (result.LowerBound, result.UpperBound));
        Assert.Equal(result.Curve.Select(point => point.Fee).Order(), result.Curve.Select(point => point.Fee));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(-1, 1)]
    [InlineData(1, 1e-9)]
    [InlineData(-1, 1e7)]
    public void SolveFor_FromZero_FindsARootOfEitherSignInAnyUnit(int sign, double unit)
    {
        var shift = new Unknown("shift", 0, value => (European with { Strike = 100 + (sign * value / unit) }).On(Options.Market));

        FeeResult result = Lsmc.SolveFor(shift, Exact(OptionRight.Put, 88), Make.Options());

        Near.Equal(-12 * sign * unit, result.Estimate(), 0.02 * unit);
    }

    [Fact]
    public void SolveFor_RootAtZero_IsFound()
    {
        var shift = new Unknown("shift", 5, value => (European with { Strike = 100 + value }).On(Options.Market));

        Near.Equal(0, Lsmc.SolveFor(shift, Exact(OptionRight.Put, 100), Make.Options()).Estimate(), 0.02);
    }

    [Theory]
    [InlineData(Retraining.Auto)]
    [InlineData(Retraining.Always)]
    public void SolveFor_PriceThatRises_EnclosesTheGridsStrike(Retraining retrain)
    {
        double target = Options.GridValue(Options.Put with { Strike = 110 }, Options.Market);
        var strike = new Unknown("strike", 80, value => (Options.Put with { Strike = value }).On(Options.Market));

        FeeResult result = Lsmc.SolveFor(strike, target, Make.Options() with { Solver = new() { Retrain = retrain } });

        Encloses(110, result, width: 0.1);
        Assert.Equal(result.Estimate(), result.UpperBound);
        Assert.True(result.LowerBound.Value.Value < result.Value);
        Assert.InRange(result.Trainings, 1, retrain == Retraining.Auto ? 2 : 25);
    }

    [Fact]
    public void SolveFor_PriceThatFalls_EnclosesTheGridsCharge()
    {
        double target = Annuities.GridValue(Annuities.Short with { SurrenderCharge = 0.006 });
        var charge = new Unknown(
            "charge", 0, value => (Annuities.Short with { SurrenderCharge = value }).On(Annuities.Flat, Annuities.Ageing));

        FeeResult result = Lsmc.SolveFor(charge, target, Make.Options());

        Encloses(0.006, result, width: 3e-4);
        Assert.Equal(result.Estimate(), result.LowerBound);
    }

    [Fact]
    public void SolveFor_WithoutATarget_MeetsThePremium()
    {
        static double Excess(double value) => Annuities.GridValue(Annuities.Short with { Guarantee = value }) - 100;
        double exact = Brent.FindRoot(Excess, 50, 150, 1e-4);
        var guarantee = new Unknown(
            "guarantee", 0, value => (Annuities.Short with { Guarantee = value }).On(Annuities.Flat, Annuities.Ageing));

        FeeResult result = Lsmc.SolveFor(guarantee, options: Make.Options());

        Encloses(exact, result, width: 0.2);
        Assert.Equal(100, result.Target);
    }

    [Fact]
    public void SolveFor_FeeWithATarget_EnclosesTheGridsFee()
    {
        double target = Annuities.GridValue(Annuities.Short with { Fee = 0.04 });

        Encloses(0.04, Lsmc.SolveFor(Unknown.Fee(Annuities.Simple), target, Make.Options()), width: 1e-3);
    }

    [Fact]
    public void SolveFor_PenaltyOfAControlProblem_EnclosesTheGrids()
    {
        double target = Guarantees.GridValue(Guarantees.Gmwb with { Penalty = 0.03 }, Guarantees.Market);
        var penalty = new Unknown("penalty", 0.06, value => (Guarantees.Gmwb with { Penalty = value }).On(Guarantees.Market));

        Encloses(0.03, Lsmc.SolveFor(penalty, target, Make.Options()), width: 0.015);
    }

    [Fact]
    public void SolveFor_Barrier_EnclosesTheGrids()
    {
        var option = new BarrierOption
        {
            Right = OptionRight.Call,
            Knock = Knock.DownAndOut,
            Strike = 100,
            Barrier = 85,
            Maturity = 1,
            Dates = 8,
        };
        var barrier = new Unknown("barrier", 60, value => (option with { Barrier = value }).On(Options.Market));

        Encloses(85, Lsmc.SolveFor(barrier, Options.GridValue(option, Options.Market), Make.Options()), width: 0);
    }

    [Theory]
    [InlineData("unused", 5.0, "unused does not move the price")]
    [InlineData("strike", -1.0, "No strike gives a price of -1")]
    [InlineData("strike", 0.0, "significantly on both sides")]
    [InlineData("maturity", 5.0, "changes the contract's dates")]
    [InlineData("stepped", 11.5, "jumps over it near 100")]
    [InlineData("fixed", 5.0, "no other value near it is allowed. strike must be")]
    [InlineData("strike", double.NaN, "target must be a finite number")]
    [InlineData("strike", null, "target is missing")]
    public void SolveFor_WithoutARoot_SaysWhy(string key, double? target, string cause)
    {
        Problem At(double value) => (key switch
        {
            "strike" => European with { Strike = value },
            "maturity" => European with { Maturity = value / 100 },
            "stepped" => European with { Strike = (10 * Math.Floor(value / 10)) + 5 },
            "fixed" => European with { Strike = value == 93 ? value : -1 },
            _ => European,
        }).On(Options.Market);
        var unknown = new Unknown(key, 93, At);

        var refusal = Assert.Throws<InvalidInputException>(() => Lsmc.SolveFor(unknown, target, Make.Options(4096, 4096)));

        Assert.Contains(cause, refusal.Message);
    }

    internal static void Encloses(double exact, FeeResult result, double width)
    {
        (double lower, double lowerError) = result.LowerBound.Value;
        (double upper, double upperError) = result.UpperBound.Value;
        Assert.InRange(result.StandardError, 0, 0.01 * exact);
        Assert.InRange(exact, lower - (Near.Errors * lowerError), upper + (Near.Errors * upperError));
        Assert.InRange(result.Value, lower, upper);
        Assert.InRange(upper - lower, 0, width);
    }

    private static double Exact(OptionRight right, double strike) => right == OptionRight.Put
        ? BlackScholes.Put(95, strike, 0.05, 0.01, 0.25, 1.5)
        : BlackScholes.Call(95, strike, 0.05, 0.01, 0.25, 1.5);
}
