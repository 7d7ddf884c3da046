using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using static System.FormattableString;
using static DeepLsmc.Tests.Support.FormulaModels;

namespace DeepLsmc.Tests.Formulas;

public class FormulaPriceTests
{
    private static readonly FormulaContract Put = new() { Maturity = 1.5, Dates = 8, Holder = new() { Pays = "100 - S" } };

    [Fact]
    public void Price_Put_EnclosesTheGrid()
    {
        LsmcOptions options = Make.Options() with { Solver = new() { UpperBound = UpperBoundMethod.Nested } };

        PriceResult result = Lsmc.Price(Put.On(Options.Market), options);

        Near.Bounds(Options.GridValue(Options.Put, Options.Market), result, largestError: 0.003, loss: 0.003, excess: 0.02);
        Assert.Equal(result.Estimate(), result.LowerBound);
    }

    [Fact]
    public void Greeks_Put_MatchFiniteDifferences()
    {
        ReferenceGreeks exact = new PriceGrid(Options.Put, Options.Market).Greeks();

        Greeks greeks = Lsmc.Greeks(Put.On(Options.Market), Lsmc.Train(Put.On(Options.Market), Make.Options()), Make.Options());

        Near.Equal(exact.Delta.Value, greeks.Delta.Value, largestError: 0.003, exact.Delta.Accuracy);
        Near.Equal(exact.Gamma.Value, greeks.Gamma.Value, largestError: 0.002, exact.Gamma.Accuracy);
        Near.Equal(exact.Vega.Value, greeks.Vega.Value, largestError: 0.3, exact.Vega.Accuracy);
        Near.Equal(exact.Rho.Value, greeks.Rho.Value, largestError: 0.8, exact.Rho.Accuracy);
    }

    [Theory]
    [InlineData("martingale")]
    [InlineData("nested")]
    public void Price_Convertible_LiesWithTheGridBetweenBothBounds(string method)
    {
        var grid = new LogGrid(45, 0.04 - 0.025, 0.3, 2);
        double[] values = grid.Tabulate((price, _) => 1.25 + Math.Max(100, 2 * price));
        for (int date = 7; date >= 0; date--)
        {
            double[] held = grid.Expect(values, 0.25);
            values = grid.Tabulate((price, node) =>
            {
                double goingOn = Math.Exp(-0.01) * held[node];
                double called = date >= 3 ? Math.Max(108, 2 * price) : double.PositiveInfinity;
                return date == 0 ? goingOn : (date % 2 == 0 ? 1.25 : 0) + Math.Max(2 * price, Math.Min(called, goingOn));
            });
        }

        double exact = LogGrid.AtSpot(values);

        PriceResult result = Price(
            "convertible",
            "contract.maturity=2",
            "contract.dates=8",
            "contract.issuer.when='t >= 0.75'",
            $"solver.upper_bound={method}");

        Estimate lower = result.LowerBound.Value;
        Estimate upper = result.UpperBound.Value;
        Near.Equal(exact, result.Estimate(), largestError: 0.01, bias: 0.01);
        Assert.InRange(lower.Value, exact - 0.2, Math.Min(result.Value, exact + (Near.Errors * lower.StandardError)));
        Assert.InRange(upper.Value, Math.Max(result.Value, exact - (Near.Errors * upper.StandardError)), exact + 0.2);
    }

    [Fact]
    public void Price_Lookback_EnclosesTheGridOfTheHighOverThePrice()
    {
        // In units of the share, that ratio falls at the rate and is reflected at 1 on each date.
        var grid = new LogGrid(1, -0.06, 0.25, 2);
        double[] values = grid.Tabulate((ratio, _) => Math.Max(ratio - 1, 0));
        for (int date = 7; date >= 0; date--)
        {
            double[] held = grid.Expect(values, 0.25);
            values = grid.Tabulate((ratio, node) => ratio < 1 ? LogGrid.AtSpot(held) : Math.Max(ratio - 1, held[node]));
        }

        PriceResult result = Price("lookback", "contract.dates=8");

        Near.Bounds(50 * LogGrid.AtSpot(values), result, largestError: 0.005, loss: 0.005, excess: 0.06);
    }

    [Theory]
    [InlineData("contract.terms.charge=0")]
    [InlineData("contract={type='basket', right='call', weights=[1, -1.5], strike=0, maturity=1, exercise='bermudan'}")]
    public void Price_Spread_EnclosesTheGridOfTheRatio(string contract)
    {
        double volatility = Math.Sqrt((0.32 * 0.32) + (0.24 * 0.24) - (0.32 * 0.24));
        var ratio = new Gbm { Spot = 82, Rate = 0.01, DividendYield = 0.07, Volatility = volatility };
        VanillaOption call = Options.Put with { Right = OptionRight.Call, Strike = 75, Maturity = 1, Dates = 6 };

        PriceResult result = Price("spread", contract, "contract.dates=6");

        Near.Bounds(Options.GridValue(call, ratio), result, largestError: 0.01, loss: 0.01, excess: 0.08);
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e6)]
    public void Price_InAnotherCurrencyUnit_IsTheSame(double unit)
    {
        static PriceResult In(double unit) => Price(
            "convertible",
            "contract.dates=8",
            Invariant($"market.spot={45 * unit:F6}"),
            Invariant($"contract.terms={{shares=2, call_price={108 * unit:F6}, yearly={2.5 * unit:F6}}}"),
            Invariant($"contract.final='max({100 * unit:F6}, shares * S)'"));
        PriceResult plain = In(1);

        PriceResult scaled = In(unit);

        Assert.Equal(plain.Value, scaled.Value / unit, 0.2 * plain.StandardError);
        Assert.Equal(plain.StandardError, scaled.StandardError / unit, 0.05 * plain.StandardError);
    }

    [Fact]
    public void Price_MemoryOfZeroOrOne_SplitsTheFitAndEnclosesTheGrid()
    {
        // A put that becomes a call once the price has been below 85 on a date.
        var grid = new LogGrid(95, 0.05 - 0.06, 0.25, 1.5);
        double Knocked(double price) => Math.Clamp(0.5 + (Math.Log(85 / price) / grid.Spacing), 0, 1);
        double[] call = grid.Tabulate((_, _) => 0);
        double[] put = call;
        for (int date = 6; date > 0; date--)
        {
            double[] heldCall = grid.Expect(call, 0.25);
            double[] heldPut = grid.Expect(put, 0.25);
            call = grid.Tabulate((price, node) => Math.Max(price - 70, Math.Exp(-0.0125) * heldCall[node]));
            put = grid.Tabulate((price, node) =>
                double.Lerp(Math.Max(110 - price, Math.Exp(-0.0125) * heldPut[node]), call[node], Knocked(price)));
        }

        FormulaContract contract = Put with
        {
            Dates = 6,
            Memory = new Dictionary<string, PathMemory> { ["hit"] = new() { Start = "0", Next = "hit or S < 85" } },
            Holder = new() { Pays = "if(hit, S - 70, 110 - S)" },
        };

        PriceResult result = Lsmc.Price(contract.On(Options.Market with { DividendYield = 0.06 }), Make.Options());

        double exact = Math.Exp(-0.0125) * LogGrid.AtSpot(grid.Expect(put, 0.25));
        Near.Bounds(exact, result, largestError: 0.03, loss: 0.03, excess: 0.3);
        Assert.Contains("continuation.split", ((StoppingPolicy)result.Policy).Rules[3].Export().Arrays.Keys);
    }

    [Fact]
    public void Price_ScenarioFileWithNegativePrices_MatchesBachelier()
    {
        using var folder = new TemporaryFolder();
        var normal = new Normal(0, 2, new Random(7));
        string Path(int path)
        {
            double price = -1;
            string[] later = [.. Enumerable.Range(0, 4).Select(_ => Invariant($"{price += normal.Sample():F4}"))];
            return $"{path},-1,{string.Join(',', later)}";
        }

        File.WriteAllLines(folder["paths.csv"], ["path,0,0.25,0.5,0.75,1", .. Enumerable.Range(1, 16384).Select(Path)]);
        var market = new ScenarioMarket { File = folder["paths.csv"], Rate = 0, Martingale = true };
        var contract = new FormulaContract { Maturity = 1, Dates = 4, Holder = new() { Pays = "S + 2" } };

        PriceResult result = Lsmc.Price(contract.On(market));

        // On a martingale without discounting, early exercise adds nothing.
        double exact = Normal.CDF(0, 1, 0.25) + (4 * Normal.PDF(0, 1, 0.25));
        Near.Bounds(exact, result, largestError: 0.015, loss: 0.02, excess: 0.3);
    }
}
