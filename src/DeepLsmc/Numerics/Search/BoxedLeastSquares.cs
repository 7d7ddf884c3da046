using MathNet.Numerics.LinearAlgebra;

namespace DeepLsmc.Numerics;

/// <summary>
/// Levenberg and Marquardt's search for the least sum of squares in a box. A coordinate that presses on a bound is held
/// there, so it ends exactly on it and does not slow the others. MathNet's search maps a range through a sine instead, whose
/// slope vanishes at the bounds. Coordinates should be scaled so that 1 is a large move.
/// </summary>
/// <param name="residuals">Of several points at once. A point that cannot be valued has a NaN among its own.</param>
/// <param name="low">By coordinate.</param>
/// <param name="high">By coordinate.</param>
internal sealed class BoxedLeastSquares(Func<double[][], double[][]> residuals, double[] low, double[] high)
{
    public const int MostIterations = 300;

    private const double Bump = 1e-5;
    private const double LongestMove = 1;
    private const double ShortestMove = 1e-7;
    private const double FirstDamping = 1e-3;
    private const double LeastDamping = 1e-12;

    // As a share of the sum of squares.
    private const double LeastGain = 1e-7;

    /// <param name="start">In the box, with finite residuals.</param>
    /// <returns>The best point, the steps taken, and whether the search ended for lack of a better point.</returns>
    public (double[] Point, int Iterations, bool Converged) Minimise(double[] start)
    {
        double[] point = start;
        Vector<double> errors = ErrorsAt(point);
        double damping = FirstDamping;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            if (point.Length == 0)
                return (point, iteration, true);
            Matrix<double> slopes = Slopes(point, errors);
            if (!slopes.Enumerate().All(double.IsFinite))
                return (point, iteration, false);
            Vector<double> gradient = slopes.TransposeThisAndMultiply(errors);
            Matrix<double> curvature = slopes.TransposeThisAndMultiply(slopes);
            double sum = errors.DotProduct(errors);
            bool blocked = false;
            for (double growth = 2; ; growth *= 2)
            {
                double[] trial = Step(point, gradient, curvature, damping);
                Vector<double> move = CreateVector.Dense(trial) - CreateVector.Dense(point);
                if (move.InfinityNorm() < ShortestMove)
                    return (point, iteration, !blocked);
                Vector<double> trialErrors = ErrorsAt(trial);
                double gain = sum - trialErrors.DotProduct(trialErrors);
                blocked = double.IsNaN(gain);
                if (gain > 0)
                {
                    // Nielsen's rule: the better the linear model foretold the gain, the less damping.
                    double foretold = -move.DotProduct((2 * gradient) + (curvature * move));
                    double agreement = foretold > 0 ? gain / foretold : 0;
                    damping = Math.Max(LeastDamping, damping * Math.Max(0.2, 1 - Math.Pow((2 * agreement) - 1, 3)));
                    point = trial;
                    errors = trialErrors;
                    if (Math.Max(gain, Math.Abs(foretold)) < LeastGain * sum)
                        return (point, iteration + 1, true);
                    break;
                }

                damping *= growth;
            }
        }

        return (point, MostIterations, false);
    }

    private Vector<double> ErrorsAt(double[] point) => CreateVector.Dense(residuals([point])[0]);

    /// <summary>By one-sided differences that stay in the box.</summary>
    private Matrix<double> Slopes(double[] point, Vector<double> errors)
    {
        double[] bumps = [.. point.Select((value, axis) => value + Bump > high[axis] ? -Bump : Bump)];
        double[] Bumped(double bump, int axis) => [.. point.Select((value, other) => other == axis ? value + bump : value)];
        double[][] moved = residuals([.. bumps.Select(Bumped)]);
        return CreateMatrix.Dense(errors.Count, point.Length, (row, axis) => (moved[axis][row] - errors[row]) / bumps[axis]);
    }

    /// <summary>Solves (JᵀJ + μI)·move = −Jᵀr. A coordinate that would leave the box goes to its bound, and is held.</summary>
    private double[] Step(double[] point, Vector<double> gradient, Matrix<double> curvature, double damping)
    {
        double ridge = damping * curvature.Diagonal().Maximum();
        double[] trial = [.. point];
        bool Presses(int axis) => gradient[axis] > 0 ? point[axis] <= low[axis] : point[axis] >= high[axis];
        int[] free = [.. Enumerable.Range(0, point.Length).Where(axis => ridge > 0 && !Presses(axis))];
        while (free.Length > 0)
        {
            Vector<double> pull = gradient + (curvature * (CreateVector.Dense(trial) - CreateVector.Dense(point)));
            Matrix<double> system = CreateMatrix.Dense(
                free.Length, free.Length, (row, column) => curvature[free[row], free[column]] + (row == column ? ridge : 0));
            Vector<double> move = system.Cholesky().Solve(CreateVector.Dense(free.Length, row => -pull[free[row]]));
            move *= Math.Min(1, LongestMove / move.InfinityNorm());
            double[] ends = [.. free.Select((axis, row) => point[axis] + move[row])];
            int[] leaving = [.. free.Where((axis, row) => ends[row] < low[axis] || ends[row] > high[axis])];
            foreach ((int row, int axis) in free.Index().Where(entry => leaving.Length == 0 || leaving.Contains(entry.Item)))
                trial[axis] = Math.Clamp(ends[row], low[axis], high[axis]);
            free = leaving.Length == 0 ? [] : [.. free.Except(leaving)];
        }

        return trial;
    }
}
