using DeepLsmc.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace DeepLsmc.Markets;

/// <summary>
/// Zero rates from par yields, one maturity after another. The forward rate since the last maturity is the constant at which the
/// next bond is worth 1: y·Σ δᵢ·D(tᵢ) + D(T) = 1. Coupons run back from T, so the first period δ may be short.
/// </summary>
/// <param name="compounding">How often the bonds pay.</param>
internal sealed class ParBootstrap(Compounding compounding)
{
    // A bill pays once, so its yield is a simple rate.
    private const double LongestBill = 0.5;
    private const double LargestForward = 2;
    private const double Accuracy = 1e-14;

    private readonly List<double> times = [];
    private readonly List<double> rates = [];

    /// <summary>Adds a bond that is longer than the others, and gives its zero rate; null if no curve prices it at par.</summary>
    public double? Add(double maturity, double yield)
    {
        times.Add(maturity);
        rates.Add(0);
        double start = times.Count > 1 ? times[^2] : 0;
        double accrued = times.Count > 1 ? start * rates[^2] : 0;
        var curve = new TermStructure([.. times], index => rates[index]);
        double Excess(double forward)
        {
            rates[^1] = (accrued + (forward * (maturity - start))) / maturity;
            return (yield * Annuity(curve, maturity)) + Math.Exp(-curve.Total(maturity)) - 1;
        }

        // A negative coupon makes the price rise again at forward rates far below zero, so the bracket grows from within.
        for (double reach = LargestForward / 64; reach <= LargestForward; reach *= 2)
        {
            if (!(Excess(yield - reach) > 0 && Excess(yield + reach) < 0))
                continue;
            Excess(Brent.FindRoot(Excess, yield - reach, yield + reach, Accuracy, maxIterations: 200));
            return rates[^1];
        }

        return null;
    }

    /// <summary>Σ δᵢ·D(tᵢ): the price of a coupon of 1 a year.</summary>
    private double Annuity(TermStructure curve, double maturity)
    {
        if (maturity <= LongestBill)
            return maturity * Math.Exp(-curve.Total(maturity));
        if (compounding == Compounding.Continuous)
            return times.Select((_, end) => ContinuousCoupon(curve, end)).Sum();
        double period = compounding == Compounding.Yearly ? 1 : 0.5;
        double sum = 0;
        for (double time = maturity; time > 0; time -= period)
            sum += Math.Min(period, time) * Math.Exp(-curve.Total(time));
        return sum;
    }

    /// <summary>∫D up to the time with this index, from the one before.</summary>
    private double ContinuousCoupon(TermStructure curve, int end)
    {
        double start = end == 0 ? 0 : times[end - 1];
        double length = times[end] - start;
        double decay = curve.Slope(end) * length;
        return Math.Exp(-curve.Total(start)) * length * (decay == 0 ? 1 : -SpecialFunctions.Expm1(-decay) / decay);
    }
}
