using ClosedXML.Excel;
using DeepLsmc.Markets;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Markets;

public sealed class CurveFileTests : IDisposable
{
    private const string Key = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM";
    private const string Treasury = "Date,1 Mo,1.5 Month,3 Mo,6 Mo,1 Yr,2 Yr,5 Yr,10 Yr,30 Yr\n"
        + "03/05/2025,4.1,4.1,4.2,4.3,4.2,4.0,3.9,4.1,4.5\n03/04/2025,5.1,,5.2,5.3,5.0,4.6,4.2,4.3,4.6\n";

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("maturity,rate\n0.5,2\n2,3\n")]
    [InlineData("0.5,2\n2,3\n")]
    [InlineData("Our curve\n\nTenor;Zero\n6M;2,0\n2 Yr;3,0\nSource: made up\n")]
    [InlineData(",months,rate\n0,6,2%\n1,24,3%\n")]
    [InlineData("maturity,0.5,2\nrate,2,3\n")]
    [InlineData("6M,2Y\n2,3\n")]
    [InlineData("date,0.5,2\n2027-03-12,7,8\n2027-03-15,2,3\n")]
    [InlineData("tenor,2027-03-12,2027-03-15\n6M,7,2\n2Y,8,3\n")]
    [InlineData("date,tenor,rate\n2027-03-12,6M,7\n2027-03-12,2Y,8\n2027-03-15,6M,2\n2027-03-15,2Y,3\n")]
    [InlineData("Laufzeit,Zins\n0.5,2\n2,3\n")]
    [InlineData("observation_date,DGS2,DGS6MO\n2027-03-15,3,2\n2027-03-16,8,7\n2027-03-17,.,.\n")]
    [InlineData("DGS2,DGS6MO,date\n3,2,2027-03-15\n8,7,2027-03-16\n")]
    [InlineData("time,US6M,US2Y\n2027-03-15,2,3\n2027-03-16,7,8\n")]
    [InlineData("Series,At 6-month term,At 2-year term\nMultiplier:,1,1\nPeriod,M06,Y02\n2027-03-12,7,8\n2027-03-15,2,3\n")]
    [InlineData("series,2027-03-12,2027-03-15\nEUR_2Y,8,3\nEUR_6M,7,2\n")]
    public void Describe_AnyTable_FindsTheMaturities(string text)
    {
        CurveReading reading = Plain(text).Describe();

        Assert.Equal([0.5, 2], reading.Times);
        Assert.Equal([0.02, 0.03], reading.Figures);
        Assert.Equal(Math.Pow(1.03, -2), Plain(text).Discount(2), 14);
    }

    [Fact]
    public void Discount_DatedFactors_AreTheFilesOwn()
    {
        CurveFile curve = Write("date,df\n2027-03-15,1\n2028-03-14,0.97\n2029-03-14,0.93\n") with { Kind = CurveKind.Discount };

        Assert.Contains("valuation_date", Refusal(curve));
        Assert.Equal(0.93, (curve with { ValuationDate = new DateOnly(2027, 3, 15) }).Discount(2), 14);
    }

    [Theory]
    [InlineData("years,rate\n1,2\n5,3\n2,3\n", "cell A4 holds 2, but the maturities must increase")]
    [InlineData("years,rate\n1,2\n2,\n5,3\n", "cell B3 is empty, which leaves a gap")]
    [InlineData("years,rate\n1,2\n2,#N/A\n5,3\n", "cell B3 holds the error #N/A")]
    [InlineData("years,rate\nshort,2\n2,3\n", "cell A2 holds short")]
    [InlineData("years,rate\n1,2\nlong,3\n", "cell A3 holds long")]
    [InlineData("years,rate\n1,2\n2,0.025\n5,3\n", "cell B3 holds 0.025")]
    [InlineData("term,rate\n6,2\n12,2.5\n60,3\n", "cell A4 holds 60, which may count months")]
    [InlineData("maturity,rate\n03/04/2028,2\n03/04/2029,3\n", "cell A2: 03/04/2028 may start with the day or with the month")]
    [InlineData("years,EUR,USD\n1,2,4\n2,3,5\n", "Choose one with column: EUR, USD")]
    [InlineData("Kurve,1J,2J,3J\nA,0.8,0.9,1.1\nB,0.7,0.9,1.2\n", "1J, 2J, 3J")]
    [InlineData("Kurve,A,B\n1J,0.8,0.7\n2J,0.9,0.9\n3J,1.1,1.2\n", "1J, 2J, 3J")]
    [InlineData("1J,2J\n0.8,0.9\n0.9,1.0\n1.0,1.1\n", "maturities = {")]
    [InlineData("short,middle,long\n0.8,0.9,1.1\n0.7,0.9,1.2\n", "maturities = {")]
    [InlineData("date,SVENY01,SVENY02\n2027-03-15,2,3\n2027-04-15,2,3\n", "SVENY01, SVENY02")]
    [InlineData("date,yield\n2027-03-15,2\n2027-03-16,3\n", "days of observation")]
    [InlineData("years,rate (bp)\n1,31\n5,62\n", "says bp, but the key percent")]
    [InlineData("years,rate\n,decimal\n1,0.3\n5,0.4\n", "says decimals, but the key percent")]
    [InlineData("years,discount_factor\n1,0.99\n5,0.9\n", "says discount, but the key kind")]
    [InlineData("years,Par yield\n1,2\n5,3\n", "says par, but the key kind")]
    [InlineData("years,zero (continuous)\n1,2\n5,3\n", "says continuous, but the key compounding")]
    [InlineData("years,Forward rate\n1,2\n5,3\n", "forward rates cannot be read")]
    [InlineData("nothing here\n", "holds no curve")]
    public void Describe_DoubtfulTable_NamesTheCell(string text, string cause) => Assert.Contains(cause, Refusal(Plain(text)));

    [Theory]
    [InlineData("Kurve,2J,Spread,6 Mon.\nA,8,1,7\nB,3,1,2\n")]
    [InlineData("Kurve,A,B\n6 Mon.,7,2\n2J,8,3\n")]
    public void Describe_NamedMaturities_AreFoundEitherWayRound(string text)
    {
        static Dictionary<string, double> Terms(string first) => new() { [first] = 0.5, ["2J"] = 2 };
        CurveFile curve = Plain(text) with { Column = "B", Maturities = Terms("6 mon.") };

        Assert.Equal([0.5, 2], curve.Describe().Times);
        Assert.Equal([0.02, 0.03], curve.Describe().Figures);
        Assert.Contains("once: 1J, 2J", Refusal(curve with { Maturities = Terms("1J") }));
    }

    [Theory]
    [InlineData("months,discount factor\n12,0.99\n24,0.9801986733\n")]
    [InlineData("years,zero rate (bp; continuous)\n1,31\n2,100\n")]
    [InlineData("years,spot % continuous\n1,0.31\n2,1\n")]
    public void Discount_HeadingThatSaysAll_NeedsNoKey(string text) =>
        Assert.Equal(Math.Exp(-0.02), Write(text).Discount(2), 1e-10);

    [Fact]
    public void Describe_TitleAgainstTheKeys_GetsANotice() =>
        Assert.Contains("says bp", Assert.Single(Plain("Rates in basis points\nyears,rate\n1,31\n5,62\n").Describe().Notices));

    [Theory]
    [InlineData(11, false)]
    [InlineData(20, true)]
    public void Notices_ContractFarPastTheCurve_SaySo(double maturity, bool noticed)
    {
        var market = new Gbm { Spot = 36, Volatility = 0.2, RateCurve = Plain("years,rate\n1,2\n10,3\n") };

        string[] notices = Slips.In((Options.Put with { Maturity = maturity }).On(market));

        Assert.Equal(noticed, notices.Any(notice => notice.Contains("the curve ends at year 10", StringComparison.Ordinal)));
    }

    [Fact]
    public void Describe_UnitsUnsaid_AsksForThem()
    {
        const string Text = "years,rate\n1,2\n2,3\n";

        Assert.Matches("kind .*compounding .*percent", Refusal(Write(Text)));
        Assert.Contains("percent = true", Refusal(Plain(Text) with { Percent = false }));
    }

    [Theory]
    [InlineData($"DATE,TIME PERIOD,A ({Key}.SR_10Y),B ({Key}.SR_1Y6M),C ({Key}.PY_5Y)\n2020-01-02,02 Jan 2020,1.5,-0.5,9\n")]
    [InlineData($"Series,2020-01-02\n{Key}.SR_10Y,1.5\n{Key}.SR_1Y6M,-0.5\n")]
    [InlineData(
        $"KEY,TIME_PERIOD,OBS_VALUE\n{Key}.SR_10Y,2020-01-02,1.5\n{Key}.BETA0,2020-01-02,9\n{Key}.SR_1Y6M,2020-01-02,-0.5\n")]
    [InlineData("INSTRUMENT_FM,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE\nG_N_A,SR_10Y,2020-01-02,1.5\nG_N_A,SR_1Y6M,2020-01-02,-0.5\n")]
    public void Describe_Ecb_ReadsTheSpotRates(string text)
    {
        CurveReading reading = Write(text).Describe();

        Assert.Equal(("ECB", "AAA spot", new DateOnly(2020, 1, 2)), (reading.Publisher, reading.Column, reading.Date));
        Assert.Equal([1.5, 10], reading.Times);
        Assert.Equal([-0.005, 0.015], reading.ZeroRates);
    }

    [Theory]
    [InlineData("IF", "forward rates")]
    [InlineData("PY", "Give compounding")]
    public void Describe_OtherEcbSeries_IsNotTakenForSpotRates(string type, string cause) =>
        Assert.Contains(cause, Refusal(Write($"DATE,{Key}.{type}_1Y,{Key}.{type}_2Y\n2020-01-02,1,2\n")));

    [Fact]
    public void Discount_Treasury_RepricesEveryBillAndBond()
    {
        CurveFile curve = Write(Treasury) with { Date = new DateOnly(2025, 3, 4) };

        Assert.Equal(["C3"], curve.Describe().EmptyCells);
        Assert.Equal(1 / (1 + (0.052 / 4)), curve.Discount(0.25), 12);
        foreach ((int years, double yield) in new[] { (1, 0.05), (2, 0.046), (5, 0.042), (10, 0.043), (30, 0.046) })
        {
            double coupons = Enumerable.Range(1, 2 * years).Sum(half => yield / 2 * curve.Discount(half / 2.0));
            Assert.Equal(1, coupons + curve.Discount(years), 1e-11);
        }

        Assert.Contains("date: 2025-03-04, 2025-03-05", Refusal(curve with { Date = null }));
    }

    [Theory]
    [InlineData(Compounding.Continuous, 3)]
    [InlineData(Compounding.Yearly, 3)]
    [InlineData(Compounding.HalfYearly, -0.8)]
    public void Discount_FlatParYields_AreFlatZeroRates(Compounding compounding, double yield)
    {
        CurveFile zero = Plain(FormattableString.Invariant($"years,y\n1,{yield}\n7,{yield}\n100,{yield}\n")) with
        {
            Compounding = compounding,
        };

        Assert.Equal(zero.ZeroRate(50), (zero with { Kind = CurveKind.Par }).ZeroRate(50), 1e-11);
    }

    [Fact]
    public void Describe_Eiopa_ReadsACountryButNoShockedSheet()
    {
        using (var book = new XLWorkbook())
        {
            foreach (string name in (string[])["RFR_spot_no_VA", "RFR_spot_with_VA", "Spot_NO_VA_shock_UP"])
            {
                book.AddWorksheet(name).Cell("B2").InsertData(new object[][]
                {
                    ["Main menu", "Euro", "Norway"], ["", "EUR_30_06_2024_SWP", "NO_30_06_2024_SWP"],
                    ["Coupon_freq", 1, 1], ["LLP", 20, 10], ["VA"], [1, 0.02, 0.04], [2, 0.025, 0.045],
                });
            }

            book.SaveAs(folder["rates.xlsx"]);
        }

        var curve = new CurveFile { File = folder["rates.xlsx"], Sheet = "rfr_spot_no_va", Column = "norway" };

        Assert.Equal(Math.Pow(1.045, -2), curve.Discount(2), 14);
        Assert.Equal(Math.Pow(1.025, -2), (curve with { Column = "Euro" }).Discount(2), 14);
        Assert.Equal(new DateOnly(2024, 6, 30), curve.Describe().Date);
        Assert.EndsWith("sheet: RFR_spot_no_VA, RFR_spot_with_VA.", Refusal(curve with { Sheet = null }));
        Assert.Contains("cannot be trusted", Refusal(curve with { Sheet = "Spot_NO_VA_shock_UP" }));
        Assert.Contains("Leave percent out", Refusal(curve with { Percent = true }));
    }

    private static string Refusal(CurveFile curve) => Assert.Throws<InvalidInputException>(curve.Describe).Message;

    private CurveFile Plain(string text) => Write(text) with
    {
        Kind = CurveKind.Zero,
        Compounding = Compounding.Yearly,
        Percent = true,
        ValuationDate = new DateOnly(2027, 3, 15),
    };

    private CurveFile Write(string text)
    {
        string path = folder[$"{Guid.NewGuid():N}.csv"];
        File.WriteAllText(path, text);
        return new CurveFile { File = path };
    }
}
