using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// Hull and White's model in the state y = r − f(0, t), with the curve of the shipped models. It shares no code with the library.
/// </summary>
internal static class HullWhiteGrid
{
    private const double Reversion = 0.04;
    private const double Volatility = 0.009;
    private const int Half = 500;
    private const double Spacing = 0.0003;

    public static double Discount(double time) => Math.Exp(time switch
    {
        <= 1 => -0.03 * time,
        <= 3 => -0.03 - ((0.099 - 0.03) * (time - 1) / 2),
        _ => -0.099 - ((0.296 - 0.099) * (time - 3) / 5),
    });

    public static double Bond(double time, double maturity, double state)
    {
        double duration = Duration(maturity - time);
        return Discount(maturity) / Discount(time) * Math.Exp((-duration * state) - (duration * duration * Variance(time) / 2));
    }

    /// <summary>The price of a put on a zero-coupon bond.</summary>
    public static double BondPut(double expiry, double maturity, double strike) => Discount(expiry) * BlackScholes.Put(
        Discount(maturity) / Discount(expiry), strike, 0, 0, Duration(maturity - expiry) * Math.Sqrt(Variance(expiry)), 1);

    /// <summary>A European payer swaption on 1, as Jamshidian's sum of puts on bonds.</summary>
    public static double Jamshidian(double strike, double[] periods)
    {
        double critical = Brent.FindRoot(state => Swap(strike, periods, state), -1, 1, 1e-14);
        return Payments(strike, periods)
            .Sum(payment => payment.Amount * BondPut(periods[0], payment.Time, Bond(periods[0], payment.Time, critical)));
    }

    /// <summary>A payer's swap on 1, at the start of its first period.</summary>
    public static double Swap(double strike, double[] periods, double state) =>
        1 - Payments(strike, periods).Sum(payment => payment.Amount * Bond(periods[0], payment.Time, state));

    /// <summary>The price of a payment on an asset of price 1, whose noise is independent of the rate's.</summary>
    /// <param name="time">Of the payment.</param>
    /// <param name="volatility">The asset's.</param>
    /// <param name="payment">
    /// Its mean, given the state, and the asset's mean price and the deviation of its log in that state.
    /// </param>
    public static double WithAsset(double time, double volatility, Func<double, double, double, double> payment)
    {
        // Under the measure of the bond that matures then, the state and the asset's log are jointly normal.
        double deviation = Math.Sqrt(Variance(time));
        double loading = Math.Pow(Volatility * Duration(time), 2) / 2 / deviation;
        double fromRates = Integrate.OnClosedInterval(term => Math.Pow(Volatility * Duration(term), 2), 0, time);
        double rest = Math.Sqrt((volatility * volatility * time) + fromRates - (loading * loading));
        double Forward(double z) => Math.Exp(loading * (z - (loading / 2))) / Discount(time);
        return Discount(time) * Integrate.GaussLegendre(
            z => Normal.PDF(0, 1, z) * payment(deviation * z, Forward(z), rest), -8, 8, 64);
    }

    /// <summary>Backward induction over whole years, each under the measure of the bond that matures at its end.</summary>
    /// <param name="years">The last date.</param>
    /// <param name="settle">The value on a date, given the year, the state and the value of going on.</param>
    public static double Value(int years, Func<int, double, double, double> settle)
    {
        double[] states = [.. Enumerable.Range(-Half, (2 * Half) + 1).Select(node => node * Spacing)];
        double[] values = [.. states.Select(state => settle(years, state, 0))];
        double deviation = Math.Sqrt(Variance(1));
        double GoingOn(int year, double state)
        {
            double mean = Math.Exp(-Reversion) * (state + (Duration(1) * Variance(year)));
            double sum = 0;
            for (int node = 0; node < states.Length; node++)
                sum += values[node] * Normal.PDF(mean, deviation, states[node]);
            return Bond(year, year + 1, state) * sum * Spacing;
        }

        for (int year = years - 1; year > 0; year--)
            values = [.. states.Select(state => settle(year, state, GoingOn(year, state)))];
        return GoingOn(0, 0);
    }

    private static IEnumerable<(double Time, double Amount)> Payments(double strike, double[] periods) =>
        periods.Zip(periods.Skip(1), (start, end) => (end, (strike * (end - start)) + (end == periods[^1] ? 1 : 0)));

    private static double Duration(double term) => (1 - Math.Exp(-Reversion * term)) / Reversion;

    private static double Variance(double time) =>
        Volatility * Volatility * (1 - Math.Exp(-2 * Reversion * time)) / (2 * Reversion);
}
