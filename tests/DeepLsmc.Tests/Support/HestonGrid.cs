using DeepLsmc.Markets;

namespace DeepLsmc.Tests.Support;

/// <summary>
/// Heston's equation by the alternating directions of Hundsdorfer and Verwer, with Ikonen and Toivanen's splitting for
/// continuous exercise. Values are held by variance, and then by price.
/// </summary>
internal sealed class HestonGrid
{
    private const int HalfPrices = 24;
    private const int Variances = 12;
    private const int StepsToMaturity = 16;

    private static readonly double Theta = 0.5 + (Math.Sqrt(3) / 6);
    private static readonly Stencil Identity = new(0, 1, 0);

    private readonly Heston market;
    private readonly Mesh prices;
    private readonly Mesh variances;
    private readonly Stencil[][] inPrice;
    private readonly Stencil[] inVariance;
    private readonly Stencil[] priceSlopes;

    private HestonGrid(Heston market, double maturity, int refinement)
    {
        this.market = market;
        double level = Math.Max(market.InitialVariance, market.LongRunVariance);
        double memory = Math.Min(maturity, 1 / market.MeanReversion);
        double tail = market.VolOfVariance * market.VolOfVariance * memory / 2;
        double highest = (2 * level) + (8 * Math.Sqrt(level * tail)) + (10 * tail);
        double step = Math.Asinh(Math.Sqrt(highest / level)) / (Variances * refinement);
        double Variance(int j) => level * Math.Pow(Math.Sinh(j * step), 2);
        variances = new Mesh([.. Enumerable.Range(0, (Variances * refinement) + 1).Select(Variance)]);

        double carry = market.Rate - market.DividendYield;
        double reach = (6 * Math.Sqrt((level + tail) * maturity)) + Math.Abs(carry * maturity);
        double core = Math.Min(Math.Sqrt(level * maturity) / 2, 0.4);
        prices = new Mesh([0, .. Mesh.Around(market.Spot, core, reach, HalfPrices * refinement)]);
        priceSlopes = [.. Enumerable.Range(0, prices.Count).Select(i => prices[i] * prices.Slope(i))];
        inPrice = new Stencil[variances.Count][];
        inVariance = new Stencil[variances.Count];
        for (int j = 0; j < variances.Count; j++)
        {
            double variance = variances[j];
            inVariance[j] = (market.VolOfVariance * market.VolOfVariance * variance / 2 * variances.Curvature(j))
                + (market.MeanReversion * (market.LongRunVariance - variance) * variances.Slope(j));
            inPrice[j] = [.. priceSlopes.Select((slope, i) =>
                (variance * prices[i] * prices[i] / 2 * prices.Curvature(i)) + (carry * slope) + (-market.Rate * Identity))];
        }
    }

    /// <summary>The value at time 0 of a claim on the price.</summary>
    /// <param name="market">The asset.</param>
    /// <param name="times">The dates after time 0, of which the last is the maturity.</param>
    /// <param name="payoff">What maturity pays at a price.</param>
    /// <param name="onDate">The value on an earlier date, given its index, the price, and the value just after.</param>
    /// <param name="american">Whether the payoff can be taken at any time.</param>
    public static Reference Value(
        Heston market, double[] times, Func<double, double> payoff,
        Func<int, double, Func<double, double>, double> onDate, bool american = false) => Reference.Extrapolate(
        refinement => new HestonGrid(market, times[^1], refinement).Solve(times, payoff, onDate, american, refinement), order: 2);

    private double Solve(
        double[] times, Func<double, double> payoff, Func<int, double, Func<double, double>, double> onDate,
        bool american, int refinement)
    {
        double[] floor = prices.Tabulate((price, _) => payoff(price));
        double[] terminal = prices.CellMeans(payoff);
        double[][] values = Table((_, i) => terminal[i]);
        double[][] multipliers = Table((_, _) => 0);
        for (int date = times.Length - 1; date >= 0; date--)
        {
            if (date < times.Length - 1)
                values = [.. values.Select(row => prices.Tabulate((price, _) => onDate(date, price, at => prices.At(row, at))))];
            double period = times[date] - (date > 0 ? times[date - 1] : 0);
            int steps = refinement * Math.Max(3, (int)(StepsToMaturity * Math.Sqrt(period / times[^1])));
            for (int step = 0; step < steps; step++)
            {
                double length = period * ((2 * step) + 1) / (steps * steps);
                values = Step(values, multipliers, length);
                if (american)
                    Project(values, multipliers, floor, length);
            }
        }

        return variances.At([.. values.Select(row => prices.At(row, market.Spot))], market.InitialVariance);
    }

    private static void Project(double[][] values, double[][] multipliers, double[] floor, double length)
    {
        for (int j = 0; j < values.Length; j++)
        {
            for (int i = 0; i < floor.Length; i++)
            {
                double held = values[j][i] - (length * multipliers[j][i]);
                values[j][i] = Math.Max(held, floor[i]);
                multipliers[j][i] = (values[j][i] - held) / length;
            }
        }
    }

    private double[][] Table(Func<int, int, double> value)
    {
        var table = new double[variances.Count][];
        for (int j = 0; j < table.Length; j++)
        {
            table[j] = new double[prices.Count];
            for (int i = 0; i < prices.Count; i++)
                table[j][i] = value(j, i);
        }

        return table;
    }

    private double[][] Step(double[][] values, double[][] source, double length)
    {
        double[][] start = Generator(values);
        double[][] change = Smooth(Table((j, i) => length * (start[j][i] + source[j][i])), length);
        double[][] predicted = Table((j, i) => values[j][i] + change[j][i]);
        double[][] end = Generator(predicted);
        double[][] residual = Table((j, i) => (length * (((start[j][i] + end[j][i]) / 2) + source[j][i])) - change[j][i]);
        double[][] correction = Smooth(residual, length);
        return Table((j, i) => predicted[j][i] + correction[j][i]);
    }

    private double[][] Generator(double[][] values)
    {
        static double Across(Stencil stencil, double[][] table, int j, int i) => (stencil.Centre * table[j][i])
            + (stencil.Below * table[Math.Max(j - 1, 0)][i]) + (stencil.Above * table[Math.Min(j + 1, table.Length - 1)][i]);
        double covariance = market.Correlation * market.VolOfVariance;
        Stencil[] mixed = [.. Enumerable.Range(0, variances.Count).Select(j =>
            j < variances.Count - 1 ? covariance * variances[j] * variances.Slope(j) : default)];
        double[][] slopes = Table((j, i) => i < prices.Count - 1 ? priceSlopes[i].Apply(values[j], i) : 0);
        return Table((j, i) =>
            inPrice[j][i].Apply(values[j], i) + Across(inVariance[j], values, j, i) + Across(mixed[j], slopes, j, i));
    }

    /// <summary>Applies (1 − θ·Δt·A)⁻¹ in place, for the generator's part A in the price, then in the variance.</summary>
    private double[][] Smooth(double[][] table, double length)
    {
        var rows = new Stencil[prices.Count];
        for (int j = 0; j < table.Length; j++)
        {
            for (int i = 0; i < rows.Length; i++)
                rows[i] = Identity + (-Theta * length * inPrice[j][i]);
            Stencil.Solve(rows, table[j]);
        }

        rows = [.. inVariance.Select(stencil => Identity + (-Theta * length * stencil))];
        var column = new double[table.Length];
        for (int i = 0; i < prices.Count; i++)
        {
            for (int j = 0; j < column.Length; j++)
                column[j] = table[j][i];
            Stencil.Solve(rows, column);
            for (int j = 0; j < column.Length; j++)
                table[j][i] = column[j];
        }

        return table;
    }
}
