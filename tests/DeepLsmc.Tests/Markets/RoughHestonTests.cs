using System.Numerics;
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Valuation;
using MathNet.Numerics.Integration;

namespace DeepLsmc.Tests.Markets;

public class RoughHestonTests
{
    // The market of Bayer and Breneis's American put.
    private static readonly RoughHeston Market = new()
    {
        Spot = 100,
        Rate = 0.06,
        InitialVariance = 0.02,
        MeanReversion = 0.3,
        LongRunVariance = 0.02 / 0.3,
        VolOfVariance = 0.3,
        Correlation = -0.7,
        Hurst = 0.1,
    };

    [Fact]
    public void Transform_RoughCase_MatchesAnotherSolver() => Assert.Equal(5.2443, RoughHestonTransform.Put(Market, 105, 1), 2e-4);

    [Theory]
    [InlineData(80, 0.25)]
    [InlineData(105, 1)]
    [InlineData(140, 10)]
    public void Transform_HurstOneHalf_MatchesHestonsFormula(double strike, double maturity)
    {
        RoughHeston market = Market with { Hurst = 0.5, MeanReversion = 1.5, VolOfVariance = 0.5 };

        Assert.Equal(HestonCall(market, strike, maturity), RoughHestonTransform.Call(market, strike, maturity), 2e-6 * strike);
    }

    [Fact]
    public void Transform_CertainVariance_MatchesBlackScholes()
    {
        RoughHeston market = Market with { VolOfVariance = 0, InitialVariance = 0.04, LongRunVariance = 0.04, DividendYield = 0.02 };

        Assert.Equal(BlackScholes.Put(100, 110, 0.06, 0.02, 0.2, 3), RoughHestonTransform.Put(market, 110, 3), 1e-4);
    }

    [Theory]
    [InlineData(VarianceScheme.IntegratedVariance, 0.1, 0.3, -0.7, 0.01)]
    [InlineData(VarianceScheme.IntegratedVariance, 0.03, 0.3, 0.5, 0.01)]
    [InlineData(VarianceScheme.IntegratedVariance, 0.5, 0.6, -0.7, 0.005)]
    [InlineData(VarianceScheme.IntegratedVariance, 0.2, 0, 0, 0.005)]
    [InlineData(VarianceScheme.Euler, 0.4, 0.2, -0.7, 0.02)]
    [InlineData(VarianceScheme.Euler, 0.1, 0.05, -0.7, 0.02)]
    public void Simulation_EuropeanPut_MatchesTheTransform(VarianceScheme scheme, double hurst, double volOfVariance, double rho, double stepBias)
    {
        RoughHeston market = Market with { Scheme = scheme, Hurst = hurst, VolOfVariance = volOfVariance, Correlation = rho };

        // Without fee, death or surrender, the annuity is the asset and a put.
        var contract = new VariableAnnuity { Premium = 100, Guarantee = 105, Maturity = 1, DatesPerYear = 32, Surrender = false };
        PriceResult result = Lsmc.Price(contract.On(market), Make.Options(test: 65536));

        Near.Equal(100 + RoughHestonTransform.Put(market, 105, 1), new(result.Value, result.StandardError), 0.005, stepBias);
    }

    [Theory]
    [InlineData(VarianceScheme.IntegratedVariance, -1, 0.02)]
    [InlineData(VarianceScheme.IntegratedVariance, 1, 0.02)]
    [InlineData(VarianceScheme.IntegratedVariance, -0.7, 0)]
    [InlineData(VarianceScheme.Euler, -1, 0.02)]
    [InlineData(VarianceScheme.Euler, 1, 0)]
    public void Simulation_AtTheEdges_GivesMartingales(VarianceScheme scheme, double rho, double initialVariance)
    {
        RoughHeston market = Market with { Scheme = scheme, Correlation = rho, InitialVariance = initialVariance };
        MarketSimulator simulator = market.CreateSimulator(new TimeGrid([0, 0.1, 0.5], _ => 10));
        List<double> prices = [], squares = [], products = [];
        for (int block = 0; block < 200; block++)
        {
            simulator.Start(new Draw(3, Purpose.Test, block));
            simulator.Advance(1);
            simulator.Advance(2);
            for (int p = 0; p < Rows.Width; p++)
            {
                float w = simulator.Diffusions[0][p], z = simulator.VarianceShock[0][p];
                prices.Add(simulator.Discount[p] * simulator.Prices[0][p]);
                squares.Add((w * w) - simulator.QuadraticVariations[0][p]);
                products.Add((z * w) - simulator.VarianceShock[2][p]);
            }
        }

        Near.Equal(100, Near.Mean(prices), 0.1);
        Near.Equal(0, Near.Mean(squares), 3e-4);
        Near.Equal(0, Near.Mean(products), 3e-4);
    }

    [Fact]
    public void RemainingVariance_AtTheStart_IsTheMeanOfWhatFollows()
    {
        MarketSimulator simulator = Annuities.Rough.CreateSimulator(new TimeGrid([0, 5], _ => 60));
        List<double> realised = [];
        double forecast = 0;
        for (int block = 0; block < 200; block++)
        {
            simulator.Start(new Draw(3, Purpose.Test, block));
            forecast = simulator.RemainingVariances[0][0];
            simulator.Advance(1);
            realised.AddRange(simulator.QuadraticVariations[0].ToArray().Select(x => (double)x));
        }

        Near.Equal(forecast, Near.Mean(realised), 0.002);
    }

    private static double HestonCall(RoughHeston m, double strike, double maturity)
    {
        double forward = m.Spot * Math.Exp(m.Rate * maturity), nu2 = m.VolOfVariance * m.VolOfVariance;
        double integral = Enumerable.Range(0, 600).Sum(panel => GaussLegendreRule.Integrate(
            u =>
            {
                var z = new Complex(0.5, u);
                Complex b = m.MeanReversion - (m.Correlation * m.VolOfVariance * z), d = Complex.Sqrt((b * b) - (nu2 * ((z * z) - z)));
                Complex g = (b - d) / (b + d), decay = Complex.Exp(-d * maturity);
                Complex exponent = (m.InitialVariance * (b - d) * (1 - decay) / (nu2 * (1 - (g * decay))))
                    + (m.MeanReversion * m.LongRunVariance / nu2 * (((b - d) * maturity) - (2 * Complex.Log((1 - (g * decay)) / (1 - g)))));
                return Complex.Exp(exponent + new Complex(0, u * Math.Log(forward / strike))).Real / ((u * u) + 0.25);
            },
            panel, panel + 1, 16));
        return Math.Exp(-m.Rate * maturity) * (forward - (Math.Sqrt(forward * strike) * integral / Math.PI));
    }
}
