using System.Numerics.Tensors;
using static System.FormattableString;

namespace DeepLsmc.Solvers.Control;

/// <summary>
/// The size that no value of going on can exceed, judged by the training states: C(t) = max |flow + discount · reward| +
/// (max discount) · C(t + 1), where the last date's reward is the terminal value. No fitted value enters it.
/// </summary>
internal static class RewardCeiling
{
    // Sound fits of the built-in problems stay below half of the ceiling.
    private const double Margin = 3;

    public static double Before(double later, Observations seen) =>
        TensorPrimitives.Max<double>(seen.Receipts.AsSpan(0, seen.Reached.Count))
        + (TensorPrimitives.Max<double>(seen.Discounts.AsSpan(0, seen.Reached.Count)) * later);

    /// <summary>Stops the run if the targets pass the ceiling on average: a spike in one corner may never be visited.</summary>
    /// <param name="targets">The values of going on, under the later dates' fits.</param>
    /// <param name="ceiling">That of their date.</param>
    /// <param name="date">Their date.</param>
    /// <param name="mostCollected">Follows some states to the end. They may outgrow the training states, and earn more.</param>
    /// <returns>The ceiling, raised to what was collected if that had to be asked.</returns>
    public static double Check(ReadOnlySpan<double> targets, double ceiling, int date, Func<double> mostCollected)
    {
        double size = TensorPrimitives.SumOfMagnitudes(targets) / targets.Length;
        if (size > Margin * ceiling)
            ceiling = Math.Max(ceiling, mostCollected());
        if (ceiling > 0 && size > Margin * ceiling)
        {
            throw new NumericalException(
                Invariant($"On date {date}, the fitted values average {size:G3} in size, ")
                + Invariant($"but the rewards allow about {ceiling:G3}: the fits diverged. {ControlTraining.Remedy}"));
        }

        return ceiling;
    }
}
