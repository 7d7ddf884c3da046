using CsCheck;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Valuation;

public class VolumeTests
{
    private static readonly MeanReverting Gas = new()
    {
        ForwardCurve = new() { Times = [0.1, 0.5], Prices = [18, 24] },
        MeanReversion = 5,
        Volatility = 0.6,
        Rate = 0.04,
    };

    private static readonly VolumeGrid Grid = new(time => 18 + (15 * Math.Clamp(time - 0.1, 0, 0.4)), 5, 0.6, 0.04, 0.6, 12);
    private static readonly LsmcOptions Small = Make.Options(4096, 16384);

    private static readonly Swing Purchase = new()
    {
        Maturity = 0.6,
        Dates = 12,
        Strike = 22,
        MostPerDate = 3,
        LeastTotal = 16,
        MostTotal = 26,
    };

    private static readonly CommodityStorage Store = new()
    {
        Maturity = 0.6,
        Dates = 12,
        Capacity = 11,
        Inventory = 3,
        Injection = 2,
        Withdrawal = 4,
        InjectionCost = 0.3,
        WithdrawalCost = 0.5,
    };

    [Fact]
    public void Price_SwingWhoseTotalsAreNoWholeDates_EnclosesTheGridValue()
    {
        PriceResult result = Lsmc.Price(Purchase.On(Gas), Small);

        double exact = Grid.Value(26, 0, 0, 3, (volume, price) => volume * (price - 22), total => total >= 16);
        Near.Bounds(exact, result, largestError: 0.05, loss: 0.05, excess: 0.3);
        Assert.Equal(13, result.Series["total"].Times.Count);
        Assert.InRange(result.Series["total"].Quantiles[5][^1], 16, 26);
        Assert.Equal(result.Series["total"].Mean[^1], result.Series["volume"].Mean.Sum(), 1e-9);
    }

    [Theory]
    [InlineData(6.0)]
    [InlineData(null)]
    public void Price_Storage_EnclosesTheGridValue(double? end)
    {
        PriceResult result = Lsmc.Price((Store with { FinalInventory = end }).On(Gas), Small);

        double exact = Grid.Value(
            11, 3, -4, 2, (volume, price) => -volume * (price + (volume > 0 ? 0.3 : -0.5)), level => end is null || level == end);
        Near.Bounds(exact, result, largestError: 0.05, loss: 0.05, excess: 0.4);
        Assert.True(result.IntrinsicValue < exact - 1);
        Assert.Contains(Charts.All(result), chart => chart.Title.StartsWith("Policy", StringComparison.Ordinal));
    }

    [Fact]
    public void Price_SwingOnACertainPrice_IsItsIntrinsicValue()
    {
        PriceResult result = Lsmc.Price(Purchase.On(Gas with { Volatility = 0 }), Make.Options(256, 256));

        // The last five dates gain, and the least total takes one more unit on the date before.
        double exact = Enumerable.Range(8, 5).Sum(date => 3 * Gain(date)) + Gain(7);
        Assert.Equal(exact, result.IntrinsicValue.Value, 1e-9);
        Assert.Equal(exact, result.Value, 1e-4);

        static double Gain(int date) => Math.Exp(-0.002 * date) * (Grid.Forward(0.05 * date) - 22);
    }

    [Fact]
    public void Price_Call_MatchesBlackOnTheForward()
    {
        var call = new VanillaOption { Right = OptionRight.Call, Strike = 22, Maturity = 0.3 };
        double volatility = 0.6 * Math.Sqrt((1 - Math.Exp(-3)) / 3);

        double put = BlackScholes.Put(21, 22, 0.04, 0.04, volatility, 0.3);
        Near.Equal(put - Math.Exp(-0.012), Lsmc.Price(call.On(Gas), Small).Estimate(), largestError: 0.01);
    }

    [Fact]
    public void Lattice_AnyStoreWhoseLimitsCanBeMet_HasOnlyMovesWithinThem() =>
        Gen.Select(Gen.Double[0.5, 40], Gen.Double[0.5, 40], Gen.Int[0, 100], Gen.Int[0, 4], Gen.Int[1, 30]).ForAll(
            drawn =>
            {
                (double injection, double withdrawal, int start, int tenths, int dates) = drawn;
                double end = Math.Clamp(start + (0.1 * tenths * dates * (start < 50 ? injection : -withdrawal)), 0, 100);
                CommodityStorage store = Store with
                {
                    Dates = dates,
                    Capacity = 100,
                    Inventory = start,
                    FinalInventory = end,
                    Injection = injection,
                    Withdrawal = withdrawal,
                };
                VolumeLattice lattice = ((VolumeProblem)store.On(Gas)).Lattice;
                int level = lattice.Start;
                for (int date = 1; date <= dates; date++)
                {
                    int next = date % 2 == 0 ? lattice.From(date, level).Low : lattice.From(date, level).High;
                    Assert.InRange(lattice.Levels[next] - lattice.Levels[level], -withdrawal - 1e-6, injection + 1e-6);
                    level = next;
                }

                Assert.Equal(end, lattice.Levels[level], 1e-6);
            }, cases: 100);

    [Fact]
    public void Build_RatesWithNoCommonStep_SaysHowTheyAreRounded() => Assert.Contains(
        "only for these limits", Assert.Single((Store with { Injection = Math.PI }).On(Gas).Build(default).Layout.Notices));

    [Fact]
    public void Build_EndThatOnlyTheFullRateReaches_KeepsThatRate()
    {
        CommodityStorage tight = Store with { Inventory = 0, FinalInventory = 6.36, Injection = 0.53, Withdrawal = 2.11 };

        double exact = -Enumerable.Range(1, 12).Sum(date => 0.53 * Math.Exp(-0.002 * date) * (Grid.Forward(0.05 * date) + 0.3));
        Assert.Equal(exact, tight.On(Gas).Build(default).Layout.IntrinsicValue(), 1e-6);
    }

    [Fact]
    public void Build_CapacityOutOfReach_ChangesNothing() => Assert.Equal(
        (Store with { Capacity = 27 }).On(Gas).Build(default).Layout.IntrinsicValue(),
        (Store with { Capacity = 1e10 }).On(Gas).Build(default).Layout.IntrinsicValue(),
        1e-9);

    [Fact]
    public void Vary_AVolume_IsRefused() => Assert.Contains(
        "only for its own volumes",
        Assert.Throws<InvalidInputException>(() => Model.Load(Make.ModelPath("swing")).Vary("most_total")).Message);

    [Theory]
    [InlineData("storage", "needs over 1024 levels", "contract.injection=0.01")]
    [InlineData("swing", "more than most_total", "contract.least_total=201")]
    [InlineData("swing", "give only 186", "contract.least_total=190")]
    [InlineData("swing", "must be mean-reverting", "market={type='gbm', spot=20, rate=0, volatility=0.3}")]
    [InlineData("swing", "lists time 0", "contract.dates=[0, 0.05]")]
    [InlineData("swing", "no traded asset", "contract={type='variable-annuity', premium=1, maturity=2, dates_per_year=1}")]
    [InlineData("storage", "more than the capacity", "contract.inventory=1001")]
    [InlineData("storage", "move only 365", "contract.final_inventory=400", "contract.injection=1")]
    [InlineData("storage", "needs increasing times", "market.forward={times=[0.5, 0.2], prices=[1, 2]}")]
    public void Price_LimitsOrAMarketThatDoNotFit_AreRefused(string name, string cause, params string[] settings)
    {
        var refusal = Assert.Throws<InvalidInputException>(() => Lsmc.Price(Model.Load(Make.ModelPath(name), settings).Problem));

        Assert.Contains(cause, refusal.Message);
    }
}
