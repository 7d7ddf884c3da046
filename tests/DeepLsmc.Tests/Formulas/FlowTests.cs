using DeepLsmc.Examples;
using DeepLsmc.ModelFiles;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using static DeepLsmc.Tests.Support.TermSheet;

namespace DeepLsmc.Tests.Formulas;

public class FlowTests
{
    [Fact]
    public void Price_EveryClause_GivesEachFlowItsClosedForm()
    {
        // Both rights are so far in the money that they are always used.
        const string Keys = """
            maturity=3; dates=3; memory.first={start=0, next='if(n == 1, S, first)'}
            coupon='4'; flows.fee='-(n == 1) * 1% * S'; death='50'; final='100'; lapse={rate='10%', pays='90'}
            trigger={when='n == 1 and S < 80', pays='70'}
            holder={when='n == 1 and S > 120', pays='200'}
            issuer={when='n == 2 and first > 100', pays='10'}
            """;
        static double Above(double level) => Normal.CDF(0, 1, (Math.Log(100 / level) + 0.01) / 0.2);
        static double Living(int year) => Alive(year) * Discount(year);
        double[] inForce = [1, 0.9 * (Above(80) - Above(120)), 0.81 * (Above(80) - Above(100))];
        Dictionary<string, double> exact = new()
        {
            ["fee"] = -Alive(1),
            ["coupon"] = inForce.Select((share, year) => 4 * share * Living(year + 1)).Sum(),
            ["death"] = inForce.Select((share, year) => 50 * share * (Alive(year) - Alive(year + 1)) * Discount(year + 1)).Sum(),
            ["trigger"] = 70 * (1 - Above(80)) * Living(1),
            ["lapse"] = 9 * ((Above(80) * Living(1)) + (inForce[1] * Living(2))),
            ["holder"] = 200 * 0.9 * Above(120) * Living(1),
            ["issuer"] = 10 * 0.81 * (Above(100) - Above(120)) * Living(2),
            ["final"] = 100 * inForce[2] * Living(3),
        };

        PriceResult result = PriceOf(Keys, Mortal, "simulation.outer_paths=16");

        FlowValues flows = result.Flows;
        Assert.Equal(exact.Keys.Order(), flows.PresentValues.Keys.Order());
        Assert.All(exact, flow => Near.Equal(flow.Value, flows.PresentValues[flow.Key], 0.02 * Math.Abs(flow.Value), bias: 1e-4));
        Assert.Equal(result.Value, flows.PresentValues.Values.Sum(flow => flow.Value), 1e-6);
        Assert.All(inForce.Index(), year =>
            Near.Equal(4 * year.Item * Alive(year.Index + 1), flows.CashFlows["coupon"][year.Index], 0.02, 1e-5));
    }

    [Theory]
    [InlineData("0.3", 0.3)]
    [InlineData("-1", 0)]
    [InlineData("7", 1)]
    public void Price_LapseRate_IsYearlyAndCutToAShare(string rate, double cut) => Assert.Equal(
        Math.Pow(1 - cut, 0.75) * Discount(1),
        PriceOf($"maturity=1; dates=4; final='1'; lapse={{rate='{rate}', pays='0'}}", Certain).Value,
        1e-5);

    [Theory]
    [InlineData("act/365", 365, 153, 182, 15)]
    [InlineData("act/360", 360, 153, 182, 15)]
    [InlineData("30/360", 360, 150, 179, 16)]
    public void Price_Accrual_CountsTheDaysOfEachPeriod(string count, double year, int first, int second, int third)
    {
        const string Keys = "maturity=2028-03-15; dates=[2027-08-31, 2028-02-29]; coupon='accrual * 100 ^ (n - 1)'";

        PriceResult result = PriceOf($"{Keys}; day_count='{count}'", Dated, Certain, "market.rate=0");

        Assert.Equal((first + (100 * second) + (10_000 * third)) / year, result.Value, 2e-4);
    }

    [Fact]
    public void Price_DatesThatHavePassed_CountInNAndPayNothing()
    {
        const string Keys = "maturity=2028-01-20; dates=[2026-07-20, 2027-01-20, 2027-07-20]; terms.amounts=[1000, 1000, 3, 4];"
            + "memory.seen={start=0, next='seen + 1'}; coupon='amounts[n]'; final='10 * N + 100 * seen'";
        double exact = (3 * Discount(TimeOf(2027, 7, 20))) + (244 * Discount(TimeOf(2028, 1, 20)));

        Assert.Equal(exact, PriceOf(Keys, Dated, Certain).Value, 1e-3);
    }

    [Theory]
    [InlineData("", 67.5)]
    [InlineData("terms.age=3", 3)]
    public void Price_Age_GrowsFromTodaysUnlessATermHasItsName(string term, double expected)
    {
        string table = Make.ModelPath("life-table").Replace(".toml", ".csv");

        PriceResult result = PriceOf(
            $"maturity=2.5; dates=1; flows.one='1'; final='age'; {term}",
            $"mortality={{type='life-table', file='{table}', age=65, sex='male'}}");

        Assert.Equal(expected, result.Flows.PresentValues["final"].Value / result.Flows.PresentValues["one"].Value, 1e-3);
    }

    [Theory]
    [InlineData("", 1e-3)]
    [InlineData(", hull_white={mean_reversion=0.04, volatility=0.009}", 0.005)]
    public void Price_AnnuityAtTheMarketsRates_IsADeferredAnnuityOnTodaysCurve(string randomness, double largestError)
    {
        const string Curve = "rate={times=[1, 3, 8], zero_rates=[0.03, 0.033, 0.037]}";
        string market = $"market={{type='gbm', spot=100, volatility=0.2, {Curve}{randomness}}}";

        PriceResult result = PriceOf("maturity=2.5; dates=5; final='annuity()'", Mortal, market);

        Near.Equal(Deferred(2.5, HullWhiteGrid.Discount), result.Estimate(), largestError, bias: 1e-4);
    }

    [Fact]
    public void Price_AnnuityAndBondOnAScenarioFile_FollowItsCurve()
    {
        using var sheet =
            new TermSheet("maturity=2; dates=2; final='annuity()'; flows={fixed='(n == N) * annuity(5%)', zero='bond(6)'}");
        var random = new Random(7);
        File.WriteAllLines(sheet["paths.csv"], Enumerable.Range(0, 512).Select(_ => random.Next(80, 120))
            .Select(first => $"100,{first},{first + random.Next(-20, 20)}"));
        const string Market = "market={type='scenarios', file='paths.csv', step=1, time_unit='years'}";
        const string Curve = "market.rate={times=[2, 100], zero_rates=[0.01, 0.0394]}";
        static double Discount(double time) => Math.Exp(time <= 2 ? -0.01 * time : -0.02 - (0.04 * (time - 2)));

        FlowValues flows = sheet.Price(Mortal, Market, Curve, "simulation={seed=7}").Flows;

        Assert.Equal(Deferred(2, Discount), flows.PresentValues["final"].Value, 1e-3);
        Assert.Equal(Discount(2) * Deferred(2, time => Math.Exp(-0.05 * (time - 2))), flows.PresentValues["fixed"].Value, 1e-3);
        Assert.Equal((Alive(1) + Alive(2)) * Discount(6), flows.PresentValues["zero"].Value, 1e-4);
    }

    [Fact]
    public void Price_ContractInCSharp_EqualsTheSameFormulas()
    {
        using var sheet = new TermSheet("""
            maturity=4; dates=4; coupon='2'; flows.bonus='plus(S - 100) / 5'; final='100'
            lapse={rate='5%', pays='97'}; issuer.pays='104'
            """);
        Model model = sheet.Load("simulation={training_paths=8192, test_paths=8192, outer_paths=32}");

        PriceResult formulas = Lsmc.Price(model.Problem, model.Options);
        PriceResult own = Lsmc.Price(new CallableDeposit().On(model.Problem.Deal.Market), model.Options);

        Near.Equal(formulas.Estimate(), own.Estimate(), 0.02);
        Assert.All(formulas.Flows.PresentValues, flow => Near.Equal(flow.Value, own.Flows.PresentValues[flow.Key], 0.5));
    }

    /// <summary>1 a year for life, from a time on.</summary>
    private static double Deferred(double start, Func<double, double> discount) =>
        Enumerable.Range(0, 80).Sum(year => Alive(start + year) * discount(start + year));
}
