using DeepLsmc.Contracts;
using DeepLsmc.Markets;

namespace DeepLsmc.Tests.Valuation;

/// <summary>Checks the references of the sweeps against known values, closed forms and each other.</summary>
public class ReferenceTests
{
    private static readonly Gbm Market = new() { Spot = 36, Rate = 0.06, Volatility = 0.2 };

    private static readonly VanillaOption American = new()
    {
        Right = OptionRight.Put,
        Strike = 40,
        Maturity = 1,
        Exercise = Exercise.American,
    };

    private static readonly BarrierOption DownAndOut = new()
    {
        Right = OptionRight.Call,
        Knock = Knock.DownAndOut,
        Strike = 100,
        Barrier = 99,
        Maturity = 1,
    };

    private static readonly Heston Heston = new()
    {
        Spot = 100,
        Rate = 0,
        InitialVariance = 0.04,
        LongRunVariance = 0.04,
        MeanReversion = 0.5,
        VolOfVariance = 1,
        Correlation = -0.9,
    };

    [Fact]
    public void PriceGrid_AmericanPuts_MatchKnownValues()
    {
        Gbm dear = Market with { Spot = 85, Rate = 0.08 };
        Dividend[] dividends = [.. new[] { 0.25, 0.75, 1.25, 1.75 }.Select(time => new Dividend { Time = time, Amount = 4 })];
        Gbm paying = dear with { Spot = 80, Dividends = dividends };

        Matches(4.4866, new PriceGrid(American, Market).Value());
        Matches(15.6243, new PriceGrid(American with { Strike = 100, Maturity = 10 }, dear).Value());
        Matches(23.877, new PriceGrid(American with { Strike = 100, Maturity = 2 }, paying).Value());
    }

    [Fact]
    public void PriceGrid_NearAKink_MatchesKnownGreeks()
    {
        ReferenceGreeks put = new PriceGrid(American, Market with { Spot = 33.5 }).Greeks();
        var market = new Gbm { Spot = 100, Rate = 0.05, Volatility = 0.3 };

        Matches(-0.9367, put.Delta, 5e-4);
        Matches(0.1057, put.Gamma, 2e-3);
        Matches(2.81, put.Vega, 1e-2);
        Matches(1.0645, new PriceGrid(DownAndOut with { Dates = 252 }, market).Greeks().Delta, 5e-4);
    }

    [Theory]
    [InlineData(0.002, 10, 0.08)]
    [InlineData(1.2, 3, -0.02)]
    [InlineData(0.2, 0.001, 0.2)]
    public void PriceGrid_ExtremeEuropean_MatchesBlackScholes(double volatility, double maturity, double rate)
    {
        double strike = 36 * Math.Exp((rate * maturity) + (0.4 * volatility * Math.Sqrt(maturity)));
        var call = new VanillaOption { Right = OptionRight.Call, Strike = strike, Maturity = maturity };

        Reference value = new PriceGrid(call, Market with { Rate = rate, Volatility = volatility }).Value();

        Matches(BlackScholes.Call(36, strike, rate, 0, volatility, maturity), value);
    }

    [Fact]
    public void PriceGrid_ContinuousBarrier_MatchesTheReflection()
    {
        var market = new Gbm { Spot = 104, Rate = 0.05, Volatility = 0.3 };
        double knockIn = Math.Pow(99.0 / 104, (0.1 / 0.09) - 1) * BlackScholes.Call(99.0 * 99 / 104, 100, 0.05, 0, 0.3, 1);
        double knockOut = BlackScholes.Call(104, 100, 0.05, 0, 0.3, 1) - knockIn;
        BarrierOption american = DownAndOut with { Exercise = Exercise.American };

        // Without a yield, no call is exercised early.
        Matches(knockOut, new PriceGrid(DownAndOut, market).Value());
        Matches(knockOut, new PriceGrid(american, market).Value());
        Matches(knockIn, new PriceGrid(american with { Knock = Knock.DownAndIn }, market).Value());
    }

    [Fact]
    public void PriceGrid_KnockOutInTheMoney_IsExercisedOnTouching()
    {
        // Struck at almost nothing and without a rate, the call is the asset, if it can be taken at the barrier.
        BarrierOption call = DownAndOut with { Strike = 1e-6, Exercise = Exercise.American };

        Matches(104, new PriceGrid(call, new Gbm { Spot = 104, Rate = 0, Volatility = 0.3 }).Value());
    }

    [Fact]
    public void PriceGrid_BermudanBarrierWithADividend_MatchesTheConvolution()
    {
        Gbm market = Options.Market with { Dividends = [new Dividend { Time = 0.5, Amount = 3 }] };
        BarrierOption put = DownAndOut with { Right = OptionRight.Put, Barrier = 80, Exercise = Exercise.Bermudan, Dates = 8 };

        Matches(Options.GridValue(put, market), new PriceGrid(put, market).Value());
    }

    [Fact]
    public void PairLattice_MatchesKnownValues()
    {
        var market = new Gbm { Assets = 2, Spot = 100, Rate = 0.05, DividendYield = 0.1, Volatility = 0.2 };
        var call = new MaxCall { Strike = 100, Maturity = 3 };
        var basket = new BasketOption { Right = OptionRight.Put, Strike = 40, Maturity = 1, Exercise = Exercise.American };

        Matches(EuropeanPrices.MaxCall(market, 100, 3), new PairLattice(call, market).Value(), 2e-4);
        Matches(13.902, new PairLattice(call with { Exercise = Exercise.Bermudan, Dates = 9 }, market).Value(), 2e-4);
        Matches(4.4866, new PairLattice(basket, Market with { Assets = 2, Correlation = 1 }).Value(), 2e-4);
    }

    [Fact]
    public void Heston_TransformAndGrid_MatchKnownValues()
    {
        VanillaOption put = American with { Strike = 100, Maturity = 10 };
        Heston mild = Heston with
        {
            Spot = 10,
            Rate = 0.1,
            InitialVariance = 0.0625,
            LongRunVariance = 0.16,
            MeanReversion = 5,
            VolOfVariance = 0.9,
            Correlation = 0.1,
        };

        Matches(13.0847, OptionReferences.Value(put with { Exercise = Exercise.European }, Heston));
        Matches(0.52003, OptionReferences.Value(put with { Strike = 10, Maturity = 0.25 }, mild), 5e-4);

        // Without a rate, no put is exercised early.
        Matches(13.0847, OptionReferences.Value(put, Heston), 3e-3);
    }

    [Fact]
    public void Asian_WithTwoFixings_MatchesTheQuadrature()
    {
        var call = new AsianOption { Right = OptionRight.Call, Strike = 37, Maturity = 2, Dates = 2 };
        Gbm market = Market with { Rate = 0 };

        // Without a rate or a yield, the mean so far is worth less than going on.
        Reference quadrature = OptionReferences.Value(call with { Exercise = Exercise.Bermudan }, market);

        Matches(quadrature.Value, OptionReferences.Value(call, market));
    }

    [Fact]
    public void Asian_WithOneFixing_MatchesBlackScholes()
    {
        var call = new AsianOption { Right = OptionRight.Call, Strike = 37, Maturity = 2, Dates = 1 };

        Reference value = OptionReferences.Value(call with { AverageIncludesStart = true }, Market);

        Matches(BlackScholes.Call(36, 38, 0.06, 0, 0.2, 2) / 2, value);
    }

    [Fact]
    public void Guarantees_UnderAnAlmostConstantVariance_MatchTheLognormalGrids()
    {
        Heston calm = Heston with { Rate = 0.06, VolOfVariance = 1e-3, Correlation = 0 };
        Gmwb gmwb = Guarantees.Gmwb with { Withdrawals = Withdrawals.Static };
        Reference annuity = GuaranteeReferences.Value(Annuities.Short, Market, 0.03);

        Matches(Guarantees.GridValue(gmwb, Market, 0.03), GuaranteeReferences.Value(gmwb, calm, 0.03));
        Matches(annuity.Value, GuaranteeReferences.Value(Annuities.Short, calm, 0.03));
    }

    [Fact]
    public void AccountGrid_MatchesTheConvolutions()
    {
        Gbm market = Guarantees.Market;

        Reference gmwb = GuaranteeReferences.Value(Guarantees.Gmwb, market, 0.08);
        Reference deferred = GuaranteeReferences.Value(Guarantees.Deferred, market, 0);

        // The convolution's emptiest account still holds 3e-4 of the premium.
        Matches(Guarantees.GridValue(Guarantees.Gmwb, market, 0.08), gmwb, 3e-4);
        Matches(Guarantees.GridValue(Guarantees.Deferred, market), deferred, 3e-4);
    }

    private static void Matches(double known, Reference reference, double share = 1e-4)
    {
        double tolerance = share * Math.Abs(known);
        Assert.True(Math.Abs(reference.Value - known) <= tolerance, $"{reference} is not {known}.");
        Assert.True(reference.Accuracy <= 5 * tolerance, $"{reference} is too rough.");
    }
}
