using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;

namespace DeepLsmc.Tests.Support;

/// <summary>Swing and storage by backward induction on a fine grid of X and on every whole level.</summary>
internal sealed record VolumeGrid(
    Func<double, double> Forward, double Speed, double Volatility, double Rate, double Maturity, int Dates)
{
    private const int Nodes = 301;

    /// <param name="levels">From 0 to this.</param>
    /// <param name="start">The level at time 0.</param>
    /// <param name="leastMove">Of the level on one date.</param>
    /// <param name="mostMove">The same.</param>
    /// <param name="pays">For a change, at a price.</param>
    /// <param name="mayEnd">Whether a level is allowed after the last date.</param>
    public double Value(
        int levels, int start, int leastMove, int mostMove, Func<int, double, double> pays, Func<int, bool> mayEnd)
    {
        const double Forbidden = -1e12;
        double step = Maturity / Dates;
        double width = 12 * Math.Sqrt(Variance(Maturity)) / (Nodes - 1);
        double[] xs = [.. Enumerable.Range(0, Nodes).Select(node => (node - (Nodes / 2)) * width)];
        double[][] weights = [.. xs.Select(x =>
        {
            double[] densities = [.. xs.Select(y => Normal.PDF(x * Math.Exp(-Speed * step), Math.Sqrt(Variance(step)), y))];
            double total = densities.Sum() * Math.Exp(Rate * step);
            return densities.Select(density => density / total).ToArray();
        })];
        double[][] goingOn =
            [.. Enumerable.Range(0, levels + 1).Select(level => xs.Select(_ => mayEnd(level) ? 0 : Forbidden).ToArray())];
        for (int date = Dates; date > 0; date--)
        {
            double time = date * step;
            double[] prices = [.. xs.Select(x => Forward(time) * Math.Exp(x - (Variance(time) / 2)))];
            double[][] later = goingOn;
            goingOn = [.. Enumerable.Range(0, levels + 1).Select(level =>
            {
                int[] open = [.. Enumerable.Range(leastMove, mostMove - leastMove + 1)
                    .Where(move => level + move >= 0 && level + move <= levels)];
                double[] best =
                    [.. prices.Select((price, node) => open.Max(move => pays(move, price) + later[level + move][node]))];
                return weights.Select(row => TensorPrimitives.Dot<double>(row, best)).ToArray();
            })];
        }

        return goingOn[start][Nodes / 2];
    }

    private double Variance(double time) => Volatility * Volatility * (1 - Math.Exp(-2 * Speed * time)) / (2 * Speed);
}
