using CsCheck;
using DeepLsmc.Markets;
using DeepLsmc.ModelFiles;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;

namespace DeepLsmc.Tests.Markets;

public class FractionalTests
{
    private const string Few = "simulation={training_paths=16384, test_paths=32768}";

    [Fact]
    public void Advance_UnevenDates_GivesTheCovarianceOfTheMotion() => Gen.Double[0.02, 1].ForAll(hurst =>
    {
        const int Blocks = 40;
        double[] dates = [0, 0.1, 0.15, 0.7, 2];
        MarketSimulator simulator = new FractionalBrownian { Hurst = hurst }.CreateSimulator(new TimeGrid(dates, _ => 1));
        List<double> products = [];
        for (int block = 0; block < Blocks; block++)
        {
            simulator.Start(new Draw(3, Purpose.Test, block));
            simulator.Advance(1);
            simulator.Advance(2);
            float[] early = simulator.Prices[0].ToArray();
            simulator.Advance(3);
            simulator.Advance(4);
            products.AddRange(early.Zip(simulator.Prices[0].ToArray(), (first, second) => (double)first * second));
        }

        double exact = (Math.Pow(0.15, 2 * hurst) + Math.Pow(2, 2 * hurst) - Math.Pow(1.85, 2 * hurst)) / 2;
        Near.Equal(exact, Near.Mean(products), largestError: 0.012);
    }, cases: 10);

    [Fact]
    public void Price_HurstOfOne_StopsAtOnceOrNever()
    {
        // W(t) = t·Z, so the first date tells all: a loss is taken then, and a gain at the end.
        double exact = (1 - 0.1) / Math.Sqrt(2 * Math.PI);

        PriceResult price = Price("market.hurst=1", "contract.dates=10", "estimator={}");

        Near.Bounds(exact, price, largestError: 0.002, loss: 0.001, excess: 0.01);
    }

    [Fact]
    public void Price_NetworkOnSignatures_NearsThePublishedValue()
    {
        PriceResult price = Price("market.hurst=0.2", "estimator.hidden_layers=[16, 16]", "estimator.features=log-signature");

        // Becker, Cheridito and Jentzen, "Deep optimal stopping", have 0.658 to 0.659.
        Near.Bounds(0.6585, price, largestError: 0.001, loss: 0.008, excess: 0.03);
    }

    [Theory]
    [InlineData("market.hurst=0", "market.hurst")]
    [InlineData("estimator={type='hedging-network'}", "no traded asset")]
    [InlineData("contract.dates=5000", "at most 2048")]
    [InlineData("simulation.steps_per_date=2", "the motion is exact")]
    [InlineData("contract={type='variable-annuity', premium=1, maturity=1, dates_per_year=2}", "positive prices")]
    public void Price_WhatTheMotionCannotServe_IsRefused(string setting, string words) =>
        Assert.Contains(words, Assert.Throws<InvalidInputException>(() => Price(setting)).Message);

    private static PriceResult Price(params string[] settings)
    {
        Model model = Model.Load(Make.ModelPath("fractional"), [Few, .. settings]);
        return Lsmc.Price(model.Problem, model.Options);
    }
}
