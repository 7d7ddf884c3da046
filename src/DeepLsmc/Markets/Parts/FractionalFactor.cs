using System.Numerics.Tensors;

namespace DeepLsmc.Markets;

/// <summary>
/// The Cholesky factor L of fractional Brownian motion's increments: that of period i is Σₖ L[i, k]·Zₖ over k ≤ i, for
/// independent standard normals Z. So L[i, i]·Zᵢ is what the past could not foresee.
/// </summary>
internal sealed class FractionalFactor
{
    // The factor takes the square of this in memory, and its cube in time.
    private const int MostPeriods = 2048;

    // A period with less than this share of its variance left unforeseen has none, as with H = 1.
    private const double LeastShare = 1e-10;

    // Every thread of a run asks for the same one.
    private static volatile FractionalFactor? last;

    private readonly double hurst;
    private readonly double[] dates;

    private FractionalFactor(double hurst, double[] dates)
    {
        this.hurst = hurst;
        this.dates = dates;
        Periods = dates.Length - 1;
        double[][] factor = Factorise();
        Surprises = [.. factor.Select(row => (float)row[^1])];
        Weights = new float[2 * Periods * Periods];
        RemainingVariances = new float[Periods + 1];
        var toEnd = new double[Periods];
        for (int date = Periods - 1; date >= 0; date--)
        {
            TensorPrimitives.Add(toEnd.AsSpan(0, date + 1), factor[date], toEnd);
            RemainingVariances[date] = RemainingVariances[date + 1] + (float)(toEnd[date] * toEnd[date]);
            TensorPrimitives.ConvertTruncating<double, float>(factor[date].AsSpan(0, date), Weights.AsSpan(2 * date * Periods));
            TensorPrimitives.ConvertTruncating<double, float>(toEnd.AsSpan(0, date), Weights.AsSpan(((2 * date) + 1) * Periods));
        }
    }

    public int Periods { get; }

    /// <summary>By period, the standard deviation of its move, given the past.</summary>
    public float[] Surprises { get; }

    /// <summary>Shape [date, 2, period]: each past normal's part in the next move, and in the move to the end.</summary>
    public float[] Weights { get; }

    /// <summary>By date, the variance of the move to the end, given the past.</summary>
    public float[] RemainingVariances { get; }

    /// <exception cref="InvalidInputException">There are too many dates.</exception>
    public static FractionalFactor Of(double hurst, IReadOnlyList<double> dates)
    {
        if (dates.Count - 1 > MostPeriods)
        {
            throw new InvalidInputException(
                "contract.dates", $"gives {dates.Count - 1} dates, but fractional Brownian motion takes at most {MostPeriods}.");
        }

        return last is { } known && known.hurst == hurst && known.dates.SequenceEqual(dates)
            ? known
            : last = new FractionalFactor(hurst, [.. dates]);
    }

    private double[][] Factorise()
    {
        var factor = new double[Periods][];
        for (int row = 0; row < Periods; row++)
        {
            factor[row] = new double[row + 1];
            for (int column = 0; column <= row; column++)
            {
                double whole = Covariance(row, column);
                double known = TensorPrimitives.Dot<double>(factor[row].AsSpan(0, column), factor[column].AsSpan(0, column));
                double left = whole - known;
                if (column == row)
                    factor[row][column] = left > LeastShare * whole ? Math.Sqrt(left) : 0;
                else if (factor[column][column] > 0)
                    factor[row][column] = left / factor[column][column];
            }
        }

        return factor;
    }

    /// <summary>Of the increments of two periods, from E[(W(t) − W(s))²] = |t − s|^(2H).</summary>
    private double Covariance(int first, int second)
    {
        double Spread(int from, int to) => Math.Pow(Math.Abs(dates[to] - dates[from]), 2 * hurst);
        double across = Spread(first, second + 1) + Spread(first + 1, second);
        return (across - Spread(first, second) - Spread(first + 1, second + 1)) / 2;
    }
}
