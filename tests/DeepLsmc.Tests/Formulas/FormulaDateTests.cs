using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Mortality;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Formulas;

/// <summary>What happens on a date, in a market without chance, so that each value can be added up by hand.</summary>
public class FormulaDateTests
{
    private static readonly Gbm Still = new() { Spot = 100, Rate = 0, Volatility = 0 };
    private static readonly FormulaContract Note = new() { Maturity = 3, Dates = 3, Coupon = "1", Final = "50" };

    [Theory]
    [InlineData(null, null, null, 53)]
    [InlineData("10", null, null, 12)]
    [InlineData("10", "90", "5", 12)]
    [InlineData(null, "90", null, 92)]
    [InlineData(null, "40", null, 53)]
    [InlineData(null, null, "40", 42)]
    [InlineData(null, null, "90", 53)]
    [InlineData(null, "45", "40", 47)]
    [InlineData(null, "30", "40", 42)]
    [InlineData(null, "-30", "-20", -18)]
    public void Price_Clauses_FollowTheCouponInOrder(string trigger, string holder, string issuer, double expected)
    {
        static Clause Second(string pays) => pays is null ? null : new Clause { Pays = pays, When = "n == 2" };

        double value = Value(Note with { Trigger = Second(trigger), Holder = Second(holder), Issuer = Second(issuer) });

        Assert.Equal(expected, value, 1e-4);
    }

    [Fact]
    public void Price_Maturity_PaysTheFinalAmountAlone()
    {
        var late = new Clause { Pays = "99", When = "t == 3" };

        Assert.Equal(53, Value(Note with { Trigger = late, Holder = late }), 1e-4);
        Assert.Equal(102, Value(Note with { Holder = late, Final = null }), 1e-4);
        Assert.Equal(3, Value(Note with { Holder = late with { Pays = "-99" }, Final = null }), 1e-4);
    }

    [Fact]
    public void Price_Memories_MoveOnInTheirOrderBeforeTheCoupon()
    {
        var memories = new OrderedDictionary<string, PathMemory>
        {
            ["before"] = new() { Start = "0", Next = "count" },
            ["count"] = new() { Start = "S / 100", Next = "count + 1" },
            ["after"] = new() { Start = "count", Next = "count" },
        };

        double value = Value(Note with { Memory = memories, Coupon = "100 * before + after", Final = null });

        Assert.Equal(102 + 203 + 304, value, 1e-3);
    }

    [Fact]
    public void Price_Death_IsPaidAtTheEndOfItsPeriod()
    {
        static double Alive(double time) => Math.Exp(-0.05 * (Math.Exp(0.2 * time) - 1) / 0.2);
        double expected = (50 * Alive(3) * Math.Exp(-0.09)) + Enumerable.Range(1, 3)
            .Sum(year => Math.Exp(-0.03 * year) * (Alive(year) + (200 * year * (Alive(year - 1) - Alive(year)))));
        var mortality = new Gompertz { InitialForce = 0.05, Growth = 0.2 };
        FormulaContract insured = Note with { Death = "200 * t" };

        PriceResult result = Lsmc.Price(insured.On(Still with { Rate = 0.03 }, mortality), Make.Options(512, 512));

        Assert.Equal(expected, result.Value, 1e-3);
        Assert.Equal("contract.death", Assert.Throws<InvalidInputException>(() => Value(Note with { Death = "1" })).Key);
    }

    [Fact]
    public void Price_NoNumber_NamesTheKeyAndTheDateOnlyWhereItCounts()
    {
        FormulaContract broken = Note with { Coupon = "S / (2 - n)" };

        InvalidInputException fault = Assert.Throws<InvalidInputException>(() => Value(broken));

        Assert.Equal("contract.coupon", fault.Key);
        Assert.Contains("on date 2, at t = 2", fault.Message);
        Assert.Equal(50, Value(Note with { Coupon = "if(n == 2, 0, S / (2 - n))" }), 1e-4);
        Assert.Equal(107, Value(broken with { Trigger = new Clause { When = "n == 1", Pays = "7" } }), 1e-4);
    }

    [Fact]
    public void Memory_PastTheLimitOrAReservedName_IsRefused()
    {
        static FormulaContract With(IEnumerable<string> names) =>
            Note with { Memory = names.ToDictionary(name => name, _ => new PathMemory { Start = "0", Next = "1" }) };
        string[] names = [.. Enumerable.Range(1, 65).Select(index => $"m{index}")];

        Assert.Equal(53, Value(With(names[..64])), 1e-4);
        Assert.Contains("limit is 64", Assert.Throws<InvalidInputException>(() => With(names)).Message);
        Assert.Contains("uses that name", Assert.Throws<InvalidInputException>(() => With(["T"])).Message);
    }

    private static double Value(FormulaContract contract) => Lsmc.Price(contract.On(Still), Make.Options(512, 512)).Value;
}
