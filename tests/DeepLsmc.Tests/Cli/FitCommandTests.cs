using System.Text.Json.Nodes;
using DeepLsmc.Markets;
using DeepLsmc.Markets.Fitting;
using DeepLsmc.ModelFiles;
using DeepLsmc.Reports;
using static DeepLsmc.Tests.Cli.CommandLineTests;

namespace DeepLsmc.Tests.Cli;

public sealed class FitCommandTests : IDisposable
{
    private const string Date = "valuation_date = 2027-01-01\n";
    private const string Volatilities = "maturity,strike,implied_volatility\n";
    private const string Start = """
        [market]
        type = "heston"
        spot = 100
        rate = { times = [2028-01-01, 5], zero_rates = [0.02, 0.03] }
        dividend_yield = "1%"
        dividends = [{ time = 0.6, share = 0.01 }]
        initial_variance = 0.04
        mean_reversion = 1
        long_run_variance = 0.04
        vol_of_variance = 0.5
        correlation = -0.5
        """;

    private static readonly string Shipped = Repository.At("models/quotes.csv");

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("market.jumps={intensity=1, mean=-0.1, volatility=0.1}")]
    [InlineData("market={type='rough-heston', spot=100, rate=0.03, initial_variance=0.04, mean_reversion=1, "
        + "long_run_variance=0.04, vol_of_variance=0.3, correlation=-0.5, hurst=0.1}")]
    [InlineData("market={type='gbm', spot=100, rate=0.03, volatility=0.2}")]
    public void Section_Pasted_IsTheFittedMarket(string change)
    {
        JsonNode fit = Json("fit", Write("start.toml", Date + Start), Shipped, "--set", change);

        JsonNode again = Json("fit", Write("pasted.toml", Date + (string)fit["market_section"]), Shipped);

        Assert.Equal((double)fit["rmse"], (double)again["rmse"], 1e-6);
        Assert.Equal(42, fit["quotes"].AsArray().Count);
    }

    [Fact]
    public void Section_OfAMarketMadeInCode_Loads()
    {
        var fit = MarketFit.Of(MarketModel.Load(Write("start.toml", Date + Start)).Market, QuoteFile.Read(Shipped));

        Market pasted = MarketModel.Load(Write("pasted.toml", (string)Report.Of(fit).Fields["market_section"])).Market;

        Assert.Equal(RoughHestonTransform.Put((Heston)fit.Market, 100, 3), RoughHestonTransform.Put((Heston)pasted, 100, 3));
    }

    [Fact]
    public void Fix_HoldsTheKey_AndTheReportDrawsTheSmiles()
    {
        string model = Write("start.toml", Date + Start);

        JsonNode fit = Json("fit", model, Shipped, "--fix", "mean_reversion", "--report", folder["r.html"]);

        Assert.Equal(1, (double)fit["market"]["mean_reversion"]);
        Assert.Contains("alt=\"Smiles from 0.25 to 2 years\"", File.ReadAllText(folder["r.html"]));
    }

    [Fact]
    public void Maturity_AsADate_CountsFromTheValuationDate()
    {
        var quotes = QuoteFile.Read(Write("q.csv", Volatilities + "2028-01-01,100,20%"), valuationDate: new(2027, 1, 1));

        Assert.Equal(1, quotes[0].Maturity);
        Assert.Equal(0.2, quotes[0].ImpliedVolatility);
    }

    [Theory]
    [InlineData("3M", 0.25)]
    [InlineData("1y6m", 1.5)]
    public void Maturity_AsATerm_IsInYears(string term, double years) =>
        Assert.Equal(years, QuoteFile.Read(Write("q.csv", $"{Volatilities}{term},100,20%"))[0].Maturity);

    [Fact]
    public void Smiles_NameOneYear_AndKeepTheirLabelOffTheEdge()
    {
        var fit = MarketFit.Of(MarketModel.Load(Write("start.toml", Date + Start)).Market, QuoteFile.Read(Shipped));

        Chart chart = SmileCharts.Of(fit)[0];

        Assert.Contains(chart.Plot.GetPlottables<ScottPlot.Plottables.Scatter>(), line => line.LegendText == "1 year");
        using var image = SkiaSharp.SKBitmap.Decode(chart.ToPng());
        Assert.All(Enumerable.Range(0, image.Height), row => Assert.Equal(SkiaSharp.SKColors.White, image.GetPixel(0, row)));
    }

    [Theory]
    [InlineData(Volatilities + "0M,100,0.2", "cell A2: maturity must be")]
    [InlineData(Volatilities + "3X,100,0.2", "cell A2: maturity must be years, a term like 3M")]
    [InlineData(Volatilities + "1,100,20", "cell C2: implied_volatility must be between 0 and 3, but is 20. If you meant 20%")]
    [InlineData(Volatilities + "1,,0.2", "cell B2: strike must be a number, but is empty")]
    [InlineData(Volatilities + "1,90%,0.2", "cell B2: strike is shown as a share")]
    [InlineData(Volatilities + "2026-06-30,100,0.2", "cell A2: maturity must be after")]
    [InlineData(Volatilities + "1,100,0.2", "too few to fit 5")]
    [InlineData("maturity,strike,price,right\n1,50,20,call", "cell C2: the call's price 20 is an arbitrage")]
    [InlineData("maturity,strike,price\n1,100,8", "the column right is missing")]
    [InlineData("maturity,strike,bid\n1,100,8", "cell C1: the column bid is unknown")]
    public void BadQuotes_AreRefusedWithTheirPlace(string table, string expected) =>
        Refused(expected, Write("q.csv", table));

    [Theory]
    [InlineData("--fix", "hurst", "--fix cannot hold hurst")]
    [InlineData("--sheet", "calls", "is not a workbook")]
    [InlineData("--set", "market.hull_white={mean_reversion=0.1, volatility=0.01}", "discounts at a certain rate")]
    [InlineData("--set", "market={type='gbm', spot=[1, 2], rate=0, volatility=0.2}", "has 2 assets")]
    public void BadChoice_IsRefusedWithTheReason(string flag, string value, string expected) =>
        Refused(expected, Shipped, flag, value);

    private void Refused(string expected, params string[] words)
    {
        (int code, _, string error) = Run(["fit", Write("start.toml", Date + Start), .. words]);

        Assert.Contains(expected, error);
        Assert.Equal(2, code);
    }

    private string Write(string name, string text)
    {
        File.WriteAllText(folder[name], text);
        return folder[name];
    }
}
