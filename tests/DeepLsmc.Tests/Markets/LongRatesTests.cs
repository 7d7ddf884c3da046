using DeepLsmc.Valuation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using static System.FormattableString;

namespace DeepLsmc.Tests.Markets;

/// <summary>Hull and White's rate over decades, where nothing pulls it back.</summary>
public class LongRatesTests
{
    private const double Rate = 0.03;

    [Theory]
    [InlineData(0, 0.01, 50)]
    [InlineData(0, 0.01, 60)]
    [InlineData(-0.02, 0.007, 40)]
    public void Price_FixedPayment_IsTheCurves(double reversion, double volatility, int years)
    {
        double exact = 100 * Math.Exp(-Rate * years);

        PriceResult result = Price(reversion, volatility, $"type='formula', maturity={years}, dates={years}, final=100");

        Near.Equal(exact, result.Estimate(), largestError: 0.01 * exact);
    }

    [Theory]
    [InlineData(0, 0.01, 60)]
    [InlineData(-0.02, 0.007, 30)]
    public void Price_EuropeanSwaption_MatchesQuadrature(double reversion, double volatility, int maturity)
    {
        const int Start = 10;
        static double Integral(double speed, double term) => speed == 0 ? term : (1 - Math.Exp(-speed * term)) / speed;

        // Under the measure of the bond that matures at the start, each bond is lognormal about its forward price.
        double Bond(int term, double normal)
        {
            double deviation = volatility * Integral(reversion, term) * Math.Sqrt(Integral(2 * reversion, Start));
            return Math.Exp((-Rate * term) + (deviation * normal) - (deviation * deviation / 2));
        }

        double Swap(double normal) =>
            Bond(maturity - Start, normal) + Enumerable.Range(1, maturity - Start).Sum(term => 0.03 * Bond(term, normal)) - 1;
        double exact = 1000 * Math.Exp(-Rate * Start)
            * SimpsonRule.IntegrateComposite(normal => Math.Max(0, Swap(normal)) * Normal.PDF(0, 1, normal), -10, 10, 4000);

        PriceResult result = Price(
            reversion,
            volatility,
            $"type='swaption', side='receiver', notional=1000, strike=0.03, start={Start}, maturity={maturity}, "
            + "exercise='european'");

        // A fifty-year bond has a heavy tail, which a single period's hedge leaves in.
        Near.Equal(exact, result.Estimate(), largestError: 0.02 * exact);
    }

    private static PriceResult Price(double reversion, double volatility, string contract) => FormulaModels.Price(
        "swaption",
        Invariant($"market={{type='rates', rate={Rate}, hull_white={{mean_reversion={reversion}, volatility={volatility}}}}}"),
        $"contract={{{contract}}}",
        "simulation.test_paths=131072");
}
