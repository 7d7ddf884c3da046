using System.Numerics.Tensors;
using DeepLsmc.Numerics;

namespace DeepLsmc.Problems;

/// <summary>
/// A market's step as a function of its factors x and the period's normals z, for quadrature. The log growth, the log discount
/// and the next factors are each fitted on the products of (1, x) and (1, z). That is exact for a lognormal market. For any other
/// it only guides decisions.
/// </summary>
internal sealed class MarketResponse
{
    private const int Blocks = 16;
    private const float SmallestRatio = 1e-6f;

    // Keeps a factor that does not vary, as on date 0, from taking the constant's place.
    private const double Ridge = 1e-12;

    private readonly MarketDrive drive;
    private readonly int factors;

    // Shape [date][output][factor + 1, normal + 1], with the factors measured from their initial values.
    private readonly double[][][] coefficients;

    public MarketResponse(MarketDrive drive)
    {
        this.drive = drive;
        factors = drive.FactorNames.Count;
        var record = new MarketRecord(drive, new Draw(0, Purpose.Pilot, 0), factors == 0 ? 1 : Blocks, new Workers(1));
        coefficients = [.. Enumerable.Range(0, drive.Grid.Dates.Count - 1).Select(date => Fit(record, date))];
    }

    private int Terms => (factors + 1) * (drive.Normals + 1);

    private int Outputs => factors + 2;

    /// <summary>Writes the noise of a step from each state with the same normals.</summary>
    public void Write(StateBlock posts, ReadOnlySpan<double> normals, StepNoise noise)
    {
        Span<double> values = posts.Values;
        for (int output = 0; output < Outputs; output++)
        {
            ReadOnlySpan<double> weights = coefficients[posts.Date][output];
            Span<float> row = noise[drive.GrowthRow + output][..posts.Count];
            row.Fill(Slope(weights, 0, normals));
            for (int factor = 0; factor < factors; factor++)
            {
                float slope = Slope(weights, factor + 1, normals);
                int entry = posts.Width - factors + factor;
                for (int path = 0; path < row.Length; path++)
                    row[path] += slope * (float)(values[(path * posts.Width) + entry] - drive.InitialFactors[factor]);
            }

            if (output < 2)
                TensorPrimitives.Exp(row, row);
        }
    }

    private float Slope(ReadOnlySpan<double> weights, int factor, ReadOnlySpan<double> normals)
    {
        ReadOnlySpan<double> own = weights.Slice(factor * (drive.Normals + 1), drive.Normals + 1);
        return (float)(own[0] + TensorPrimitives.Dot(own[1..], normals[..drive.Normals]));
    }

    private double[][] Fit(MarketRecord record, int date)
    {
        var matrix = new BandMatrix(Terms, Terms, new double[Terms * Terms]);
        double[][] sums = [.. Enumerable.Range(0, Outputs).Select(_ => new double[Terms])];
        var terms = new double[Terms];
        foreach ((Rows? before, Rows step, int lane) in Paths(record, date))
        {
            WriteTerms(before, step, lane, terms);
            for (int row = 0; row < Terms; row++)
            {
                for (int column = 0; column <= row; column++)
                    matrix[row, column] += (terms[row] * terms[column]) + (row == column ? Ridge : 0);
            }

            for (int output = 0; output < Outputs; output++)
                TensorPrimitives.MultiplyAdd(terms, Response(step, output, lane), sums[output], sums[output]);
        }

        matrix.Factorise();
        foreach (double[] solution in sums)
            matrix.Solve(solution);
        if (!drive.IsLognormal)
            Widen(sums[0], record, date);
        return sums;
    }

    /// <summary>
    /// The normals explain only a part of the log growth's variance, and a guarantee's worth lies in all of it.
    /// </summary>
    private void Widen(double[] weights, MarketRecord record, int date)
    {
        var terms = new double[Terms];
        double explained = 0;
        double residual = 0;
        foreach ((Rows? before, Rows step, int lane) in Paths(record, date))
        {
            WriteTerms(before, step, lane, terms);
            double fitted = TensorPrimitives.Dot<double>(weights, terms);
            double mean = Enumerable.Range(0, factors + 1).Sum(factor => weights[MeanTerm(factor)] * terms[MeanTerm(factor)]);
            explained += Math.Pow(fitted - mean, 2);
            residual += Math.Pow(Response(step, 0, lane) - fitted, 2);
        }

        for (int term = 0; explained > 0 && term < Terms; term++)
            weights[term] *= term % (drive.Normals + 1) == 0 ? 1 : Math.Sqrt(1 + (residual / explained));
    }

    private int MeanTerm(int factor) => factor * (drive.Normals + 1);

    private double Response(Rows step, int output, int lane) =>
        step[drive.GrowthRow + output][lane] is var value && output < 2 ? Math.Log(Math.Max(value, SmallestRatio)) : value;

    /// <summary>Each path's step from a date, with the step before it if there is one.</summary>
    private static IEnumerable<(Rows? Before, Rows Step, int Lane)> Paths(MarketRecord record, int date) =>
        from block in Enumerable.Range(0, record.Blocks)
        from lane in Enumerable.Range(0, Rows.Width)
        select (date == 0 ? (Rows?)null : record.On(block, date - 1), record.On(block, date), lane);

    private void WriteTerms(Rows? before, Rows step, int lane, Span<double> terms)
    {
        for (int factor = -1, term = 0; factor < factors; factor++)
        {
            double level = factor < 0 ? 1 : (before?[drive.FirstFactorRow + factor][lane] - drive.InitialFactors[factor]) ?? 0;
            terms[term++] = level;
            for (int normal = 0; normal < drive.Normals; normal++)
                terms[term++] = level * step[normal][lane];
        }
    }
}
