using System.Numerics.Tensors;
using DeepLsmc.Numerics;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>
/// Two measures of what a holder loses by stopping on dates h apart, and not at any time. One per thread.
/// </summary>
/// <remarks>
/// Let c be what waiting costs per year at the boundary. A path overshoots the boundary by R·σ√h, where R has the mean
/// β = −ζ(½)/√(2π) and the variance ¼. The best rule moves its boundary by that mean (Broadie, Glasserman and Kou), and
/// smooth pasting leaves the loss c·h/4. Stopping one date late loses c·h. The same rule on every m-th date alone loses
/// c·h·(m/4 + β²(√m − 1)²). Neither holds for stops on an event, which lose nothing, and are left as they are.
/// </remarks>
internal sealed class DateLosses
{
    private const int Thinning = 4;
    private const double MeanOvershoot = 0.5826;

    private static readonly double ThinningInLosses =
        Thinning - 1 + Math.Pow(2 * MeanOvershoot * (Math.Sqrt(Thinning) - 1), 2);

    private readonly PathPlan plan;
    private readonly bool[] onEvent;

    public DateLosses(PathPlan plan)
    {
        this.plan = plan;
        double[] events = [.. ExerciseGrid.Events(plan.Problem).Order()];
        onEvent = [.. plan.Grid.Dates.Select(time => TimeGrid.Lists(events, time))];
    }

    /// <summary>By path, the loss as told by stopping one date late.</summary>
    public double[] ByDelay { get; } = new double[Rows.Width];

    /// <summary>By path, the loss as told by stopping on fewer dates.</summary>
    public double[] ByThinning { get; } = new double[Rows.Width];

    /// <summary>Measures both on the block that was last followed.</summary>
    public void Measure(PolicyReplay replay)
    {
        Span<double> late = ByDelay;
        Span<double> thinned = ByThinning;
        late.Clear();
        Totals.Add(late, replay.Paths.Payoff(plan.LastDate));
        late.CopyTo(thinned);
        for (int date = plan.LastDate - 1; date >= 0; date--)
        {
            bool open = plan.CanStop(date);
            if (open && !onEvent[date])
                Totals.Replace(late, replay.Stops(date), replay.Paths.Payoff(date + 1));
            Totals.Add(late, replay.Paths.Flow(date), replay.Increment(date));
            Totals.Add(thinned, replay.Paths.Flow(date), replay.Increment(date));
            if (open && onEvent[date])
                Totals.Replace(late, replay.Stops(date), replay.Paths.Payoff(date));
            if (open && (onEvent[date] || date % Thinning == 0))
                Totals.Replace(thinned, replay.Stops(date), replay.Paths.Payoff(date));
        }

        ToLoss(replay.Lower, late, 4);
        ToLoss(replay.Lower, thinned, ThinningInLosses);
    }

    private static void ToLoss(ReadOnlySpan<double> value, Span<double> hindered, double losses)
    {
        TensorPrimitives.Subtract(value, hindered, hindered);
        TensorPrimitives.Divide(hindered, losses, hindered);
    }
}
