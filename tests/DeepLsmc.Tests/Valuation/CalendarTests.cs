using DeepLsmc.Batches;
using DeepLsmc.Problems;
using DeepLsmc.Valuation;
using static DeepLsmc.Tests.Support.TermSheet;

namespace DeepLsmc.Tests.Valuation;

/// <summary>Contracts on calendar dates, whose years are not whole.</summary>
public class CalendarTests
{
    private const string RollUp = "premium=100; maturity=4; dates_per_year=1; surrender=false; maturity_benefit.roll_up=0.05";

    [Fact]
    public void Price_PercentagesAndDatesInAFormula_MeanWhatATermSheetMeans()
    {
        const string Keys = "maturity=2029-03-31; dates=[2028-12-14, 2028-12-15]; coupon='t >= 2028-12-15'; final='S * 80% + 20'";

        PriceResult result = PriceOf(Keys, Dated);

        Near.Equal(
            80 + (21 * Discount(TimeOf(2029, 3, 31))) + Discount(TimeOf(2028, 12, 15)), result.Estimate(), 0.02, bias: 1e-4);
        Assert.Empty(result.Notices);
    }

    [Theory]
    [InlineData("holder={when='t == 2', pays='S'}", "contract.holder.when holds on no date")]
    [InlineData("issuer={when='n > 7 and S > 1', pays='S'}", "contract.issuer.when holds on no date")]
    [InlineData("trigger={when='n == N', pays='S'}", "contract.trigger.when holds on no date")]
    [InlineData("trigger={when='S > 120', pays='S'}; holder={when='n > 7', pays='S'}", "contract.holder.when holds on no date")]
    [InlineData("coupon='if(t == 2, 5, 0)'", "In contract.coupon, the comparison at column 6 holds on no date")]
    [InlineData("coupon='if(t == 2029-03-31, 5, 0)'", null)]
    [InlineData("trigger={when='n == 2 and S > 1000', pays='S'}", null)]
    public void Price_ConditionThatHoldsOnNoDate_GetsANotice(string clause, string expected)
    {
        PriceResult result = PriceOf($"maturity=2030-03-31; dates=[2028-03-31, 2029-03-31]; final='100'; {clause}", Dated);

        string[] notices = [.. result.Notices.Where(notice => notice.Contains("no date"))];
        Assert.Equal(expected is null ? 0 : 1, notices.Length);
        Assert.All(notices, notice => Assert.StartsWith(expected, notice));
    }

    [Theory]
    [InlineData(2031, 0)]
    [InlineData(2031, 0.2)]
    [InlineData(2036, 0.2)]
    public void Price_AnnuityWithADatedMaturity_RollsUpAndLapsesOnEachAnniversary(int year, double lapses)
    {
        using var sheet = new TermSheet($"{RollUp}; lapse.rates=[{lapses}]", "variable-annuity");

        PriceResult result = sheet.Price(Dated, $"contract.maturity={year}-03-31");

        Near.Equal(GuaranteeCost(year, lapses), result.Insurer.GuaranteeCost, 0.02, bias: 1e-4);
        Assert.Empty(result.Notices);
    }

    [Fact]
    public void Run_AnnuitiesWithDatesInCells_RollUpAndLapseOnEachAnniversary()
    {
        using var sheet = new TermSheet($"{RollUp}; lapse.rates=[0.2]", "variable-annuity");
        int[] years = [2031, 2036, 2029];

        BatchResult result = sheet.Run("contract.maturity\n2031-03-31\n2036-03-31\n2029-03-31", new() { Overrides = [Dated] });

        Assert.All(
            years.Zip(result.Rows), row => Near.Equal(GuaranteeCost(row.First, 0.2), row.Second.GuaranteeCost.Value, 0.02));
    }

    [Theory]
    [InlineData(3.99, true)]
    [InlineData(3.75, false)]
    [InlineData(4, false)]
    public void Price_MaturityInYearsJustShortOfAnAnniversary_GetsANotice(double maturity, bool noticed)
    {
        using var sheet = new TermSheet(RollUp, "variable-annuity");

        PriceResult result = sheet.Price($"contract.maturity={maturity}");

        Assert.Equal(noticed, result.Notices.Any(notice => notice.Contains("anniversary")));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Schedule_DatedSwaption_StepsByCalendarMonths(int perYear)
    {
        using var sheet = new TermSheet(
            $"side='payer'; notional=1000; strike=0.03; start=2029-01-15; maturity=2037-01-15; payments_per_year={perYear}",
            "swaption");
        var problem = (StoppingProblem)sheet.Load(Dated, "contract.exercise=bermudan").Problem;

        IReadOnlyList<double> times = problem.Contract.Schedule(problem.Market);

        IEnumerable<DateOnly> starts =
            Enumerable.Range(0, 8 * perYear).Select(period => new DateOnly(2029, 1, 15).AddMonths(12 / perYear * period));
        Assert.Equal([0, .. starts.Select(day => TimeOf(day.Year, day.Month, day.Day))], times, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    /// <summary>A put on the rolled-up base, for those who have not lapsed by the anniversary before the last.</summary>
    private static double GuaranteeCost(int year, double lapses) => Math.Pow(1 - lapses, TimeOf(year - 1, 3, 31))
        * BlackScholes.Put(100, 100 * Math.Pow(1.05, year - 2027), 0.03, 0, 0.2, TimeOf(year, 3, 31));
}
