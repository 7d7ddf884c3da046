using System.Text.RegularExpressions;
using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class SolveForTermTests
{
    private const double Rate = 0.03;
    private const double Volatility = 0.3;

    // A reverse convertible: a bond with four coupons, less a put.
    private const string Note = """
        [market]
        type = "gbm"
        spot = 100
        rate = 0.03
        volatility = 0.3

        [contract]
        type = "formula"
        maturity = 2
        dates = 4
        terms = { c = 0, unused = 1 }
        coupon = "c"
        final = "min(100, S)"
        """;

    [Theory]
    [InlineData("c", "contract.coupon=c", 100)]
    [InlineData("contract.terms.c", "contract.terms.c=5", 60)]
    [InlineData("coupon", "contract.coupon=\"2\"", 100)]
    [InlineData("terms.c", "contract.terms.c=1", 0)]
    public void SolveFor_CouponOfANote_IsTheClosedForm(string key, string setting, double target)
    {
        double redemption = (100 * Math.Exp(-2 * Rate)) - BlackScholes.Put(100, 100, Rate, 0, Volatility, 2);
        double annuity = Enumerable.Range(1, 4).Sum(date => Math.Exp(-Rate * date / 2));

        FeeResult result = Lsmc.SolveFor(Model.Parse(Note, "note", setting).Vary(key), target, Make.Options());

        Near.Equal((target - redemption) / annuity, result.Estimate(), 0.01, bias: 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(80)]
    public void SolveFor_CouponOfACallableNote_EnclosesTheGrids(double put)
    {
        string[] rights = ["contract.issuer={pays=\"102\"}", .. put > 0 ? new[] { $"contract.holder={{pays=\"{put}\"}}" } : []];
        var grid = new LogGrid(100, Rate, Volatility, 2);
        double[] value = grid.Tabulate((price, _) => 5 + Math.Min(100, price));
        for (int date = 3; date >= 0; date--)
        {
            double[] held = [.. grid.Expect(value, 0.5).Select(mean => Math.Exp(-Rate / 2) * mean)];
            value = date == 0 ? held : [.. held.Select(goingOn => 5 + Math.Max(put, Math.Min(102, goingOn)))];
        }

        FeeResult result = Lsmc.SolveFor(Model.Parse(Note, "note", rights).Vary("c"), LogGrid.AtSpot(value), Make.Options());

        SolveForTests.Encloses(5, result, width: 0.1);
    }

    // A high floor makes the issuer call at once, so the price levels off. A policy that was learnt there never leaves that
    // level.
    [Theory]
    [InlineData(105)]
    [InlineData(109.8)]
    public void SolveFor_FloorNearThePlateauOfACallableNote_EnclosesTheGrids(double floor) =>
        SolveForTests.Encloses(floor, SolveForFloor(FlooredNote(floor)), width: 0.5);

    [Fact]
    public void SolveFor_TargetAboveThePlateau_QuotesItsTruePrice()
    {
        string message = Assert.Throws<InvalidInputException>(() => SolveForFloor(120)).Message;

        GroupCollection quoted = Regex.Match(message, @"([\d.]+) ± ([\d.]+),").Groups;
        Near.Equal(FlooredNote(200), new(double.Parse(quoted[1].Value, null), double.Parse(quoted[2].Value, null)), 0.1);
    }

    [Fact]
    public void SolveFor_TermThatNoFormulaReads_IsRefused()
    {
        Unknown unused = Model.Parse(Note).Vary("unused");

        var refusal = Assert.Throws<InvalidInputException>(() => Lsmc.SolveFor(unused, 100, Make.Options()));

        Assert.StartsWith("contract.terms.unused does not move the price", refusal.Message);
    }

    private static FeeResult SolveForFloor(double target)
    {
        string[] terms =
        [
            "market.volatility=0.2", "contract.terms={k=100}", "contract.coupon=1", "contract.final='max(k, S)'",
            "contract.issuer={pays='max(110, S)', when='t >= 1'}",
        ];
        return Lsmc.SolveFor(Model.Parse(Note, "note", terms).Vary("k"), target, Make.Options());
    }

    private static double FlooredNote(double floor)
    {
        var grid = new LogGrid(100, Rate, 0.2, 2);
        double[] value = grid.Tabulate((price, _) => 1 + Math.Max(floor, price));
        for (int date = 3; date >= 0; date--)
        {
            double[] held = [.. grid.Expect(value, 0.5).Select(mean => Math.Exp(-Rate / 2) * mean)];
            value = grid.Tabulate((price, node) =>
                (date > 0 ? 1 : 0) + (date < 2 ? held[node] : Math.Min(held[node], Math.Max(110, price))));
        }

        return LogGrid.AtSpot(value);
    }
}
