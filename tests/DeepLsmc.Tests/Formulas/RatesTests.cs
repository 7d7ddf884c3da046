using DeepLsmc.Valuation;
using static DeepLsmc.Tests.Support.FormulaModels;

namespace DeepLsmc.Tests.Formulas;

public class RatesTests
{
    private static readonly double[] Years = [2, 3, 4, 5, 6, 7, 8];

    [Fact]
    public void Price_EuropeanSwaption_MatchesJamshidian()
    {
        PriceResult result = Price("swaption", "contract.exercise=european", "simulation.test_paths=262144");

        Near.Equal(1000 * HullWhiteGrid.Jamshidian(0.035, Years), result.Estimate(), largestError: 0.03);
    }

    [Fact]
    public void Price_ReceiverWithAShortLastPeriod_MatchesJamshidianByParity()
    {
        double[] periods = [2, 2.5, 3, 3.5, 3.8];
        double annuity = periods.Zip(periods.Skip(1), (start, end) => (end - start) * HullWhiteGrid.Discount(end)).Sum();
        double swap = HullWhiteGrid.Discount(2) - HullWhiteGrid.Discount(3.8) - (0.035 * annuity);

        PriceResult result = Price(
            "swaption",
            "contract.exercise=european",
            "contract.side=receiver",
            "contract.payments_per_year=2",
            "contract.maturity=3.8");

        Near.Equal(1000 * (HullWhiteGrid.Jamshidian(0.035, periods) - swap), result.Estimate(), largestError: 0.02);
    }

    [Theory]
    [InlineData("payer", 1000)]
    [InlineData("receiver", -1000)]
    public void Price_BermudanSwaption_EnclosesTheGrid(string side, double notional)
    {
        double exact = HullWhiteGrid.Value(7, (year, state, goingOn) =>
            year < 2 ? goingOn : Math.Max(goingOn, notional * HullWhiteGrid.Swap(0.035, Years[(year - 2)..], state)));

        Near.Bounds(exact, Price("swaption", $"contract.side={side}"), largestError: 0.03, loss: 0.02, excess: 0.3);
    }

    [Fact]
    public void Price_IssuerAlone_EnclosesTheGridAndItsValueIsTheUpperBound()
    {
        double exact = HullWhiteGrid.Value(8, (year, _, goingOn) =>
            4.2 + (year == 8 ? 100 : year < 2 ? goingOn : Math.Min(100, goingOn)));

        PriceResult result = Price("callable-note");

        Near.Equal(exact, result.Estimate(), largestError: 0.005);
        Assert.Equal(result.Value, result.UpperBound.Value.Value, 1e-9);
        Assert.InRange(result.LowerBound.Value.Value, exact - 0.1, exact + (Near.Errors * result.LowerBound.Value.StandardError));
    }

    [Fact]
    public void Price_BondsInFormulas_MatchClosedForms()
    {
        static PriceResult Paying(string final) =>
            Price("callable-note", $"contract={{type='formula', maturity=2, dates=2, final='{final}'}}");

        PriceResult put = Paying("100 * max(0.83 - bond(t + 5), 0)");

        Near.Equal(100 * HullWhiteGrid.Discount(7), Paying("100 * bond(7)").Estimate(), largestError: 0.002, bias: 1e-4);
        Near.Equal(100 * HullWhiteGrid.BondPut(2, 7, 0.83), put.Estimate(), largestError: 0.003);
        Assert.Contains("past its maturity", Assert.Throws<InvalidInputException>(() => Paying("bond(1)")).Message);
    }

    [Theory]
    [InlineData("callable-note", "contract.final=S", "the market has no asset")]
    [InlineData("callable-note", "market.hull_white.correlation=0.5", "the market has no asset")]
    [InlineData("swaption", "contract.maturity=1", "must lie after the start")]
    [InlineData("swaption", "contract.exercise=american", "european or bermudan")]
    public void Price_TermsThatDoNotFit_AreRefused(string name, string change, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidInputException>(() => Price(name, change)).Message);
}
