using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Tests.Support;

/// <summary>Chooses the solver that values an option without simulation.</summary>
internal static class OptionReferences
{
    public static Reference Value(OptionContract option, Market market) => (option, market) switch
    {
        (AsianOption { Exercise: Exercise.European } asian, Gbm gbm) => EuropeanAsian(asian, gbm),
        (AsianOption { Exercise: Exercise.Bermudan } asian, Gbm gbm) => TwoDateAsian(asian, gbm),
        (MaxCall { Exercise: Exercise.European }, Gbm gbm) when gbm.Correlation[0, 1] == 0 =>
            new(EuropeanPrices.MaxCall(gbm, option.Strike, option.Maturity), 1e-8 * option.Strike),
        (MaxCall or BasketOption, Gbm gbm) when gbm.InitialPrices().Count == 2 => new PairLattice(option, gbm).Value(),
        (VanillaOption { Exercise: Exercise.European } vanilla, not Gbm { Dividends.Count: > 0 }) => European(vanilla, market),
        (VanillaOption, Heston heston) => EarlyExercise(option, heston),
        (VanillaOption or BarrierOption, _) => new PriceGrid((CallOrPut)option, Lognormal(market)).Value(),
        _ => throw new ArgumentException($"No reference values {option} in {market}.", nameof(option)),
    };

    /// <summary>The same market as a <see cref="Gbm"/>, where its variance and its rate are constant.</summary>
    public static Gbm Lognormal(Market market) => market switch
    {
        Gbm gbm => gbm,
        GbmVasicek { RateVolatility: 0 } flat when flat.InitialRate == flat.LongRunRate => new Gbm
        {
            Spot = flat.Spot,
            Rate = flat.InitialRate,
            DividendYield = flat.DividendYield,
            Volatility = flat.Volatility,
        },
        RoughBergomi { VolOfVariance: 0 } flat => new Gbm
        {
            Spot = flat.Spot,
            Rate = flat.Rate,
            DividendYield = flat.DividendYield,
            Volatility = Math.Sqrt(flat.ForwardVariance),
        },
        _ => throw new ArgumentException($"{market} is not lognormal.", nameof(market)),
    };

    private static Reference European(VanillaOption option, Market market)
    {
        double spot = market.InitialPrices()[0];
        Reference put = EuropeanPrices.Put(market, spot, option.Strike, option.Maturity);
        double asset = spot * Math.Exp(-EuropeanPrices.Yield(market) * option.Maturity);
        double forward = asset - (option.Strike * EuropeanPrices.Bond(market, option.Maturity));
        return option.Right == OptionRight.Put ? put : put with { Value = put.Value + forward };
    }

    private static Reference EarlyExercise(OptionContract option, Heston market)
    {
        double OnDate(int _, double price, Func<double, double> after) => Math.Max(option.Payoff(price), after(price));
        Reference held = HestonGrid.Value(market, option.Times(), option.Payoff, OnDate, option.IsContinuous());
        double now = option.Exercise == Exercise.American ? option.Payoff(market.Spot) : 0;
        return held with { Value = Math.Max(held.Value, now) };
    }

    /// <summary>
    /// With the asset as numeraire, S₀·(strike − the fixings' part of the mean so far)/S is lognormal, and drops by S₀/n at
    /// each of n fixings. So the put is a call on an asset with cash dividends, whose rate and yield change places.
    /// </summary>
    private static Reference EuropeanAsian(AsianOption option, Gbm market)
    {
        double[] times = option.Times();
        double share = market.Spot[0] / (times.Length + (option.AverageIncludesStart ? 1 : 0));
        double strike = option.Strike - (option.AverageIncludesStart ? share : 0);
        var call = new VanillaOption { Right = OptionRight.Call, Strike = share, Maturity = option.Maturity };
        Reference put = strike <= 0 ? default : new PriceGrid(call, market with
        {
            Spot = strike,
            Rate = market.DividendYield[0],
            DividendYield = market.Rate,
            Dividends = [.. times[..^1].Select(time => new Dividend { Time = time, Amount = share })],
        }).Value();
        double mean = times.Sum(time => share * Math.Exp((market.Rate - market.DividendYield[0]) * time));
        double forward = Math.Exp(-market.Rate * option.Maturity) * (mean - strike);
        return option.Right == OptionRight.Put ? put : put with { Value = put.Value + forward };
    }

    /// <summary>Given the first of two fixings, going on is worth half a European option.</summary>
    private static Reference TwoDateAsian(AsianOption option, Gbm market)
    {
        if (option.AverageIncludesStart || option.Times() is not [double first, double second])
            throw new ArgumentException("Early exercise has a reference only with two fixings.", nameof(option));
        double yield = market.DividendYield[0];
        double deviation = market.Volatility[0] * Math.Sqrt(first);
        double left = second - first;
        double Value(double z)
        {
            double price = market.Spot[0] * Math.Exp(((market.Rate - yield) * first) + (deviation * (z - (deviation / 2))));
            double strike = (2 * option.Strike) - price;
            double put = strike > 0 ? BlackScholes.Put(price, strike, market.Rate, yield, market.Volatility[0], left) : 0;
            double forward = (price * Math.Exp(-yield * left)) - (strike * Math.Exp(-market.Rate * left));
            double held = (option.Right == OptionRight.Put ? put : put + forward) / 2;
            return Normal.PDF(0, 1, z) * Math.Max(held, option.Payoff(price));
        }

        double mean = SimpsonRule.IntegrateComposite(Value, -9, 11, 20000);
        return new Reference(Math.Exp(-market.Rate * first) * mean, 1e-7 * option.Strike);
    }
}
