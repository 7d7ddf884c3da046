using System.Numerics.Tensors;
using DeepLsmc.Estimators;
using DeepLsmc.Numerics;

namespace DeepLsmc.Policies;

/// <summary>Regresses realised values on [basis, basis × shocks], and keeps the second part as a martingale.</summary>
/// <param name="sample">Columns: the coordinates, the values, the shocks.</param>
/// <param name="values">How many values there are: one or two.</param>
/// <param name="shape">The sizes.</param>
/// <param name="knots">In the first coordinate.</param>
/// <param name="workers">The threads.</param>
internal sealed class MartingaleRegression(Sample sample, int values, MartingaleShape shape, int knots, Workers workers)
{
    // However noisy a date's own fit is, it gets this share, so that the weights keep up with the dates.
    private const double LeastTrust = 0.2;

    // Of the sample, on which the trust is measured.
    private const int TrustBlocks = 32;

    private readonly Scaling scaling = Scaling.Standardise(sample, workers).Stretch(1, 0, knots - 1);

    /// <summary>Fits the date by itself. Unsmoothed, the weights of knots with few paths would add variance.</summary>
    public Martingale Alone(double smoothing) => new(shape, scaling, Fit(0, sample.Count, smoothing, later: null));

    /// <summary>
    /// Moves the weights P of the date after towards this date's fit F. A fit's noise feeds every earlier one, and over
    /// hundreds of dates it outweighs their differences. The fits A and B of the sample's halves have independent noise, so
    /// the best share of F − P to take is ⟨A − P, B − P⟩ / ‖F − P‖², with F = (A + B)/2. Where the weights jump, that is 1.
    /// </summary>
    public Martingale After(Martingale later, double smoothing)
    {
        int middle = sample.Count / Rows.Width / 2;
        if (middle < 4)
            return Alone(smoothing);
        HatSeries[] first = Fit(0, middle * Rows.Width, smoothing / 2, later);
        HatSeries[] second = Fit(middle, sample.Count - (middle * Rows.Width), smoothing / 2, later);
        var series = new HatSeries[values];
        for (int value = 0; value < values; value++)
        {
            HatSeries firstChange = Blend(first[value], 1, first[values + value], -1);
            HatSeries secondChange = Blend(second[value], 1, second[values + value], -1);
            float trust = (float)Trust(firstChange, secondChange);
            HatSeries carried = Blend(first[values + value], 0.5f, second[values + value], 0.5f);
            series[value] = Blend(carried, 1, Blend(firstChange, 0.5f, secondChange, 0.5f), trust);
        }

        return new Martingale(shape, scaling, series);
    }

    private HatSeries Blend(HatSeries first, float firstShare, HatSeries second, float secondShare)
    {
        var coefficients = new float[first.Coefficients.Length];
        TensorPrimitives.Multiply(first.Coefficients, firstShare, coefficients);
        TensorPrimitives.MultiplyAdd(second.Coefficients, secondShare, coefficients, coefficients);
        return new HatSeries(coefficients, knots);
    }

    private double Trust(HatSeries firstChange, HatSeries secondChange)
    {
        var changes = new Martingale(shape, scaling, [firstChange, secondChange]);
        int blocks = Math.Min(TrustBlocks, sample.Count / Rows.Width);
        Span<double> sums = stackalloc double[2];
        workers.Sum(blocks, grain: 8, sums, () => (from, to, part) =>
        {
            using var increments = new Scratch(2);
            for (int block = from; block < to; block++)
            {
                Evaluate(changes, block * (sample.Count / Rows.Width / blocks), increments.Rows);
                part[0] += TensorPrimitives.Dot<float>(increments[0], increments[1]);
                TensorPrimitives.Add(increments[0], increments[1], increments[0]);
                part[1] += TensorPrimitives.SumOfSquares<float>(increments[0]) / 4;
            }
        });
        return sums[1] > 0 ? Math.Clamp(sums[0] / sums[1], LeastTrust, 1) : 1;
    }

    private void Evaluate(Martingale martingale, int block, Rows output)
    {
        using var coordinates = new Scratch(shape.Coordinates);
        using var shocks = new Scratch(shape.Shocks);
        sample.Load(0, block, coordinates.Rows);
        sample.Load(shape.Coordinates + values, block, shocks.Rows);
        martingale.Evaluate(coordinates.Rows, shocks.Rows, output);
    }

    /// <summary>A series for each value, and then for each increment of the later martingale on this date's shocks.</summary>
    private HatSeries[] Fit(int firstBlock, int count, double smoothing, Martingale? later)
    {
        int basis = shape.Basis;
        int terms = basis + shape.Terms;
        void Write(int block, Rows rows)
        {
            scaling.Apply(sample, block, rows);
            rows[0].Fill(1);
            sample.Load(shape.Coordinates + values, block, rows.Slice(basis, shape.Shocks));
            shape.Cross(rows, rows.Slice(basis, shape.Terms));
            sample.Load(shape.Coordinates, block, rows.Slice(terms, values));
            if (later is not null)
                Evaluate(later, block, rows.Slice(terms + values, values));
        }

        HatSeries[] fitted = HatRegression.Fit(
            count, knots, terms, later is null ? values : 2 * values, smoothing,
            (block, rows) => scaling.Apply(0, sample.Block(0, firstBlock + block), rows[0]),
            (block, rows) => Write(firstBlock + block, rows),
            workers,
            isRare: term => shape.IsRare(term - basis));
        return [.. fitted.Select(all => new HatSeries(all.Coefficients[(basis * knots)..], knots))];
    }
}
