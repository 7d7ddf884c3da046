using DeepLsmc.Batches;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;
using Parquet.Serialization;

namespace DeepLsmc.Tests.ModelFiles;

public sealed class CurveAndDateTests : IDisposable
{
    private const string Today = "valuation_date=2027-03-15";
    private const string FromFile = "market.rate={file='curve.csv', kind='zero', compounding='continuous', percent=true}";
    private const string Curve = "years,rate\n1,2\n5,3\n";

    // A put on a worthless share shows the discount factor.
    private const string Bond = """
        market = { type = "gbm", spot = 1e-6, volatility = 0.01, rate = 0.03 }
        contract = { type = "vanilla", right = "put", strike = 100, maturity = 2 }
        simulation = { training_paths = 256, test_paths = 256 }
        """;

    private readonly TemporaryFolder folder = new();

    public CurveAndDateTests()
    {
        File.WriteAllText(folder["curve.csv"], Curve);
        File.WriteAllText(folder["m.toml"], Bond);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("2028-03-14")]
    [InlineData("'2028-03-14'")]
    [InlineData("2028-03-14 00:00:00")]
    [InlineData("14/03/2028")]
    [InlineData("3/14/2028")]
    [InlineData("14.03.2028")]
    [InlineData("14 Mar 2028")]
    public void Load_DateForATime_CountsDaysOver365(string date)
    {
        Model model = Load(
            Today, $"contract.maturity={date}", "contract.exercise=bermudan", $"contract.dates={date}",
            "market.dividends=[{time=2027-05-27, amount=0}]", "market.rate={times=[2027-05-27, 2], zero_rates=[0.01, 0.02]}");
        var option = (OptionContract)model.Problem.Deal.Contract;
        var market = (Gbm)model.Problem.Deal.Market;

        Assert.Equal(new DateOnly(2027, 3, 15), model.ValuationDate);
        Assert.Equal(1, option.Maturity);
        Assert.Equal([1.0], option.Dates.ToArray());
        Assert.Equal(0.2, market.Dividends[0].Time);
        Assert.Equal([0.2, 2], ((ZeroCurve)market.RateCurve).Times);
    }

    [Theory]
    [InlineData("has no valuation_date", "contract.maturity=2028-03-14")]
    [InlineData("contract.dates[0] is 2027-03-14, before", Today, "contract.dates=[2027-03-14]")]
    [InlineData("Write 2028-04-03 or 2028-03-04", Today, "contract.maturity=03/04/2028")]
    [InlineData("no day of the calendar", Today, "contract.maturity=30.02.2028")]
    [InlineData("time of day", Today, "contract.maturity=2028-03-14T10:00:00")]
    [InlineData("contract.strike is no time", Today, "contract.strike=2028-03-14")]
    [InlineData("must be a date", "valuation_date=2027")]
    [InlineData("belongs to no section", "market.valuation_date=2027-03-15")]
    [InlineData("market.rate.shift must be between", "market.rate.shift=50")]
    public void Load_BadDateOrShift_SaysWhy(string cause, params string[] overrides) =>
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(() => Load(overrides)).Message);

    [Theory]
    [InlineData("market.rate=0.02")]
    [InlineData("market.rate={times=[1], zero_rates=[0.02]}")]
    [InlineData(FromFile)]
    public void Load_Shift_MovesARateOfAnyFormInAnyOrder(string rate) =>
        Assert.Equal(0.025, ((Gbm)Load("market.rate.shift=0.5%", rate).Problem.Deal.Market).Rates.ZeroRate(1), 14);

    [Fact]
    public async Task Batch_DatesAndShiftsInRows_AreApplied()
    {
        File.WriteAllText(
            folder["rows.csv"], "id,valuation_date,contract.maturity,market.rate.shift\na,2027-03-15,14.03.2028,1%\n");
        await ParquetSerializer.SerializeAsync([new DatedRow { Day = new DateOnly(2027, 3, 15) }], folder["rows.parquet"]);

        BatchResult batch = Batch.Run(folder["m.toml"], folder["rows.csv"], folder["out"]);

        Assert.Equal(100 * Math.Exp(-0.04), (double)Report.Of(batch).Fields["value"], 1e-3);
        Assert.Equal(["2027-03-15"], RowsFile.Read(folder["rows.parquet"]).Rows[0].Values);
    }

    [Fact]
    public void Fingerprint_CurveFile_CountsByContent()
    {
        string Of(string file)
        {
            Model model = Load(FromFile, $"market.rate.file={file}");
            return Fingerprint.Of("price", model.Problem, model.Options);
        }

        File.WriteAllText(folder["copy.csv"], Curve);
        string first = Of("curve.csv");
        File.WriteAllText(folder["curve.csv"], Curve.Replace("5,3", "5,3.5"));

        Assert.Equal(first, Of("copy.csv"));
        Assert.NotEqual(first, Of("curve.csv"));
    }

    [Fact]
    public void Price_OnACurveFile_SaysHowItWasReadAndLeavesItAlone()
    {
        Model model = Load(FromFile);
        PriceResult result = Lsmc.Price(model.Problem, model.Options);

        Assert.Equal([0.02, 0.03], result.Curves["market.rate"].Figures);
        Assert.Equal("zero", (string)Report.Of(result).Fields["curves"][0]["kind"]);
        Assert.Contains(Charts.All(result), chart => chart.Title == "Rates by term");
        Assert.Throws<InvalidInputException>(() => Lsmc.Simulate(model.Problem, folder["curve.csv"], model.Options));
        Assert.Equal(Curve, File.ReadAllText(folder["curve.csv"]));
    }

    [Theory]
    [InlineData("market.rate={times=[10], zero_rates=[0.5]}", "Entry 1 of market.rate.zero_rates is 0.5")]
    [InlineData("market.dividend_yield={times=[10], zero_rates=[0], shift=0.5}", "market.dividend_yield.shift is 0.5")]
    [InlineData("market.volatility={times=[10], implied=[2]}", "Entry 1 of market.volatility.implied is 2")]
    [InlineData("market.jumps={intensity=1, mean=-2, volatility=0.1}", "market.jumps.mean is -2")]
    [InlineData("market.hull_white={mean_reversion=1, volatility=0.2}", "market.hull_white.volatility is 0.2")]
    [InlineData("market.dividends=[{time=1, share=0.8}]", "market.dividends[0].share is 0.8")]
    public void Slips_InsideATable_NameTheKeyAsWritten(string assignment, string notice) =>
        Assert.StartsWith(notice, Assert.Single(Slips.In(Load(assignment).Problem)));

    private Model Load(params string[] overrides) => Model.Load(folder["m.toml"], overrides);

    private sealed class DatedRow
    {
        [System.Text.Json.Serialization.JsonPropertyName("valuation_date")]
        public DateOnly Day { get; set; }
    }
}
