using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>Simulates one block of fresh paths and follows a policy on it. One per thread; nothing outlives a block.</summary>
internal sealed class PolicyReplay(PathPlan plan, Policy policy)
{
    private readonly PathSimulator simulator = plan.CreateSimulator();
    private readonly Rows stops = new(plan.LastDate);

    public PathBlock Paths { get; } = plan.Allocate(1)[0];

    /// <summary>What the policy collects, less the martingale up to its stop. The mean is a lower bound.</summary>
    public double[] Lower { get; } = new double[Rows.Width];

    /// <summary>The best that foresight collects when it pays the martingale. The mean is an upper bound.</summary>
    public double[] Upper { get; } = new double[Rows.Width];

    /// <summary>What never stopping collects, less its own martingale.</summary>
    public double[] Held { get; } = new double[Rows.Width];

    /// <summary>1 on the paths on which the policy would stop on the date, had it not before.</summary>
    public Span<float> Stops(int date) => stops[date];

    public void Follow(Draw draw)
    {
        simulator.Simulate(draw, Paths);
        if (plan.CanStop(1))
            Decide();
        foreach (double[] values in (ReadOnlySpan<double[]>)[Lower, Upper, Held])
        {
            Array.Clear(values);
            Totals.Add(values, Paths.Payoff(plan.LastDate));
        }

        using var increments = new Scratch(2);
        for (int date = plan.LastDate - 1; date >= 0; date--)
        {
            policy.Rules[date].Increments(Paths, date, increments.Rows);
            Totals.Add(Lower, Paths.Flow(date), increments[0]);
            Totals.Add(Upper, Paths.Flow(date), increments[0]);
            Totals.Add(Held, Paths.Flow(date), increments[1]);
            Overflow.Check(Held, date, "a payment or the martingale on a test path");
            if (!plan.CanStop(date))
                continue;
            Totals.Replace(Lower, stops[date], Paths.Payoff(date));
            Totals.Raise(Upper, Paths.Payoff(date));
        }

        Overflow.Check(Upper, 0, "the upper bound");
    }

    /// <summary>Adds to each date the number of paths that first stop on it.</summary>
    public void CountStops(Span<double> counts)
    {
        using var stopped = new Scratch(1);
        stopped[0].Clear();
        float before = 0;
        for (int date = 1; plan.CanStop(date); date++)
        {
            TensorPrimitives.MaxNumber(stopped[0], stops[date], stopped[0]);
            float now = TensorPrimitives.Sum<float>(stopped[0]);
            counts[date] += now - before;
            before = now;
        }
    }

    private void Decide()
    {
        using var memory = new Scratch(policy.Features.MemoryRows(plan.Layout));
        using var inputs = new Scratch(policy.Features.Count(plan.Layout));
        memory.Rows.Clear();
        for (int date = 1; date < plan.LastDate; date++)
        {
            policy.Features.Advance(Paths, date, memory.Rows);
            policy.Features.Write(Paths, date, memory.Rows, inputs.Rows);
            policy.Rules[date].Decide(Paths, date, inputs.Rows, stops[date]);
        }
    }
}
