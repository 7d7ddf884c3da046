using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// A lifetime guarantee by backward induction on the account over the base. The value is piecewise linear between nodes, which
/// makes it a strip of calls, so each period's mean is exact.
/// </summary>
internal static class GlwbGrid
{
    // Nodes lie evenly in the logarithm, with one at 1, where the ratchet bends the value.
    private const int Below = 6;
    private const int Above = 4;
    private const int NodesPerUnit = 20;

    /// <param name="contract">The terms.</param>
    /// <param name="market">The asset.</param>
    /// <param name="survival">By the years from today.</param>
    public static double Value(Glwb contract, Gbm market, Func<double, double> survival)
    {
        double coarse = Solve(contract, market, survival, NodesPerUnit);
        double fine = Solve(contract, market, survival, 2 * NodesPerUnit);
        return fine + ((fine - coarse) / 3);
    }

    private static double Solve(Glwb contract, Gbm market, Func<double, double> survival, int perUnit)
    {
        double[] nodes = [0, .. Enumerable.Range(-Below * perUnit, ((Below + Above) * perUnit) + 1)
            .Select(node => Math.Exp((double)node / perUnit))];
        double[] Calls(double ratio, double years) => [.. nodes[..^1].Select(strike => Call(ratio, strike, years))];
        double Call(double ratio, double strike, double years)
        {
            double forward = ratio * Math.Exp((market.Rate - market.DividendYield[0] - contract.Fee) * years);
            double deviation = market.Volatility[0] * Math.Sqrt(years);
            double d = (Math.Log(forward / strike) / deviation) + (deviation / 2);
            return ratio == 0 ? 0 : (forward * Normal.CDF(0, 1, d)) - (strike * Normal.CDF(0, 1, d - deviation));
        }

        double[][] yearly = [.. nodes.Select(node => Calls(node, 1))];
        int first = (int)contract.Elapsed + 1;
        int last = first;
        while (survival(last - contract.Elapsed) > 1e-9)
            last++;
        double size = contract.Base ?? contract.Premium;
        double[] values = nodes;
        for (int year = last; ; year--)
        {
            double time = year - contract.Elapsed;
            double period = Math.Min(1, time);
            double alive = survival(time) / survival(time - period);
            double[] worth = [.. values.Zip(nodes, (value, account) => double.Lerp(account, value, alive))];
            double[] bends = Bends(nodes, worth);
            double Mean(double[] calls) =>
                Math.Exp(-market.Rate * period) * (worth[0] + System.Numerics.Tensors.TensorPrimitives.Dot<double>(bends, calls));
            if (year == first)
                return size * Mean(Calls((contract.Fund ?? contract.Premium) / size, period));
            double[] held = [.. yearly.Select(Mean)];
            values = [.. nodes.Select(account => Best(contract, year - 1, account, ratio => Interpolate(nodes, held, ratio)))];
        }
    }

    /// <summary>The value to a survivor on an anniversary, at a base of 1.</summary>
    private static double Best(Glwb contract, int year, double account, Func<double, double> held)
    {
        double GoingOn(double left, double size)
        {
            size = contract.RatchetYears > 0 && year % contract.RatchetYears == 0 ? Math.Max(size, left) : size;
            return size * held(left / size);
        }

        double rest = Math.Max(0, account - contract.WithdrawalRate);
        double withdraw = contract.WithdrawalRate + GoingOn(rest, 1);
        double wait = GoingOn(account, 1 + contract.Bonus);
        double charge = year <= contract.SurrenderCharges.Count ? contract.SurrenderCharges[year - 1] : 0;
        return contract.Withdrawals == Withdrawals.Static
            ? year < contract.FirstWithdrawal ? wait : withdraw
            : Math.Max(Math.Max(withdraw, wait), contract.WithdrawalRate + ((1 - charge) * rest));
    }

    /// <summary>The change of slope at each node but the last.</summary>
    private static double[] Bends(double[] nodes, double[] values)
    {
        double Slope(int cell) => cell < 0 ? 0 : (values[cell + 1] - values[cell]) / (nodes[cell + 1] - nodes[cell]);
        return [.. Enumerable.Range(0, nodes.Length - 1).Select(cell => Slope(cell) - Slope(cell - 1))];
    }

    /// <summary>By the parabola through three neighbouring nodes.</summary>
    private static double Interpolate(double[] nodes, double[] values, double place)
    {
        int found = Array.BinarySearch(nodes, place);
        int i = Math.Clamp(found < 0 ? ~found : found, 1, nodes.Length - 2);
        double left = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - 1]);
        double right = (values[i + 1] - values[i]) / (nodes[i + 1] - nodes[i]);
        double curvature = (right - left) / (nodes[i + 1] - nodes[i - 1]);
        return values[i] + ((place - nodes[i]) * (left + (curvature * (place - nodes[i - 1]))));
    }
}
