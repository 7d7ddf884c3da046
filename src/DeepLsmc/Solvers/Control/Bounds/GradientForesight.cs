using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// What foresight gains on a known path, by gradient ascent in all its controls at once. The penalty is a martingale's
/// tangent at the policy's own controls (Brown and Smith): it has mean zero for any policy, and keeps a concave total concave.
/// A path without prices has no penalty. One per thread.
/// </summary>
internal sealed class GradientForesight(ControlPlan plan) : IForesight, ISmoothObjective
{
    private const double Step = 1e-4;

    private readonly ControlModel model = plan.OwnModel().Scalar;
    private readonly int dates = plan.Layout.LastDate, size = plan.Layout.Controls, width = plan.Layout.Width;

    // Along the point that was valued last. Points have the shape [date, control], each from 0 to 1 over its range.
    private readonly StateBlock states = new(plan.Layout.LastDate + 1, plan.Layout.Width);
    private readonly double[] discounts = new double[plan.Layout.LastDate + 1];
    private double[] point = [], own = [], penalty = [], low = [], high = [];
    private KnownPath path = new(0, default, 0);

    public double Gain(KnownPath known)
    {
        (path, low, high, own, penalty) = (known, new double[dates * size], new double[dates * size], new double[dates * size], new double[dates * size]);
        for (int date = 0; date < dates; date++)
        {
            model.CheckedBounds(path[date], 0, low.AsSpan(date * size, size), high.AsSpan(date * size, size));
            for (int at = date * size; at < (date + 1) * size; at++)
                own[at] = high[at] > low[at] ? (path.Controls[date][at % size] - low[at]) / (high[at] - low[at]) : 0;
        }

        double level = Math.Abs(ValueAt(own));
        if (path.Prices[0].Length > 0)
        {
            double[] plain = new double[own.Length], tilted = new double[own.Length];
            Sweep(plain, new double[own.Length], null);
            Sweep(tilted, new double[own.Length], [.. path.Prices.SelectMany(prices => prices)]);
            TensorPrimitives.Subtract<double>(tilted, plain, penalty);
        }

        // The policy pays the penalty too.
        double start = ValueAt(own);
        return BoundedAscent.Maximise(this, [.. own], 1e-9 * level) - start ?? throw new NumericalException(
            "The search for the best actions on a known path did not settle, so there is no upper bound. The rewards must be smooth.");
    }

    public double ValueAt(double[] shares)
    {
        double total = 0;
        (point, discounts[0]) = (shares, 1);
        states[0] = path[0];
        for (int date = 0; date < dates; date++)
        {
            states[date + 1] = Move(StateOn(date), point.AsSpan(date * size, size), states.Memory(date + 1), [], out double earned, out double discount);
            total += discounts[date] * earned;
            discounts[date + 1] = discounts[date] * discount;
        }

        return total + (discounts[dates] * model.CheckedTerminal(StateOn(dates))) - TensorPrimitives.Dot<double>(penalty, point);
    }

    public void Differentiate(double[] gradient, double[] curvature)
    {
        Sweep(gradient, curvature, null);
        TensorPrimitives.Subtract<double>(gradient, penalty, gradient);
    }

    private State StateOn(int date) => new(date, states[date].Mode, states.Memory(date));

    /// <summary>Acts and steps. What it earns includes <paramref name="prices"/> times the post-action state.</summary>
    private State Move(State state, ReadOnlySpan<double> shares, Span<double> memory, ReadOnlySpan<double> prices, out double earned, out double discount)
    {
        Span<double> controls = stackalloc double[size], post = stackalloc double[width];
        for (int axis = 0, at = state.Date * size; axis < size; axis++, at++)
            controls[axis] = low[at] + (shares[axis] * (high[at] - low[at]));
        State after = model.After(state, 0, controls, post, out double reward);
        double[] noise = path.Noise[state.Date];
        State next = model.NextAtRandom(after, noise.AsSpan(..^1), uniform: noise[^1], memory, out Outcome outcome);
        (earned, discount) = (reward + outcome.Flow + TensorPrimitives.Dot(prices, post[..prices.Length]), outcome.Discount);
        return new State(next.Date, next.Mode, memory);
    }

    /// <summary>The adjoint recursion: differences of each date's Hamiltonian, earned + discount · marginal values · next state.</summary>
    private void Sweep(double[] gradient, double[] curvature, double[]? prices)
    {
        double[] later = new double[width], marginal = new double[width], next = new double[width], shares = new double[size];
        int date = dates;
        double Hamiltonian()
        {
            if (date == dates)
                return model.CheckedTerminal(StateOn(date));
            Move(StateOn(date), shares, next, prices is null ? [] : prices.AsSpan(date * width, width), out double earned, out double discount);
            return earned + (discount * TensorPrimitives.Dot<double>(later, next));
        }

        double At(Span<double> values, int index, double place)
        {
            (double before, values[index]) = (values[index], place);
            double height = Hamiltonian();
            values[index] = before;
            return height;
        }

        for (; date >= 0; date--, (later, marginal) = (marginal, later))
        {
            point.AsSpan(date * size, date < dates ? size : 0).CopyTo(shares);
            for (int axis = 0, at = date * size; date < dates && axis < size; axis++, at++)
            {
                double centre = Math.Clamp(shares[axis], Step, 1 - Step), below = At(shares, axis, centre - Step), above = At(shares, axis, centre + Step);
                gradient[at] = discounts[date] * (above - below) / (2 * Step);
                curvature[at] = discounts[date] * Math.Abs(above + below - (2 * At(shares, axis, centre))) / (Step * Step);
            }

            Span<double> values = states.Memory(date);
            for (int entry = 0; date > 0 && entry < plan.Layout.States.Count; entry++)
            {
                double step = values[entry] == 0 ? Step : Step * Math.Abs(values[entry]);
                marginal[entry] = (At(values, entry, values[entry] + step) - At(values, entry, values[entry] - step)) / (2 * step);
            }
        }
    }
}
