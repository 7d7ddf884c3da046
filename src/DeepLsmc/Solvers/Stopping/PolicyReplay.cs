using System.Numerics;
using System.Numerics.Tensors;
using DeepLsmc.Features;
using DeepLsmc.Markets;
using DeepLsmc.Numerics;
using DeepLsmc.Policies;
using DeepLsmc.Problems;

namespace DeepLsmc.Solvers;

/// <summary>Simulates one block of fresh paths and follows a policy on it. One per thread; nothing outlives a block.</summary>
/// <param name="plan">The problem.</param>
/// <param name="policy">The rules.</param>
/// <param name="hedgeOnly">Whether the network's hedge takes the martingale's place even where there is one.</param>
internal sealed class PolicyReplay(PathPlan plan, StoppingPolicy policy, bool hedgeOnly = false)
{
    private readonly PathSimulator simulator = policy.Adapt(plan).CreateSimulator();

    // Shape [party, date].
    private readonly Rows stops = new(plan.Parties.Length * plan.LastDate);

    // Two rows a date: what is taken off the policy's value, and off that of never stopping.
    private readonly Rows increments = new(2 * plan.LastDate);

    public PathBlock Paths { get; } = plan.Allocate(1)[0];

    /// <summary>
    /// What the policy collects, less the martingale up to its stop. The mean is a lower bound, unless an issuer stops.
    /// </summary>
    public double[] Lower { get; } = new double[Rows.Width];

    /// <summary>The least that an issuer with foresight pays against the holder's rule. The mean is a lower bound.</summary>
    public double[] Floor { get; } = new double[Rows.Width];

    /// <summary>The best that a holder with foresight collects against the issuer's rule. The mean is an upper bound.</summary>
    public double[] Upper { get; } = new double[Rows.Width];

    /// <summary>What never stopping collects, less its own martingale.</summary>
    public double[] Held { get; } = new double[Rows.Width];

    public PathSimulator Simulator => simulator;

    public bool HasIssuer => plan.Layout.Rights == Rights.Both;

    /// <summary>Whether decisions after a path's first stop may be left out. The bounds of a game need them.</summary>
    public bool SkipsStopped { get; init; }

    /// <summary>Whether <see cref="Held"/> goes without its martingale, which takes as long as the policy's.</summary>
    public bool SkipsHeld { get; init; }

    /// <summary>Whether the holder's first stops are all that a pass takes from the policy's fits.</summary>
    public bool CanRepeat => SkipsStopped && !HasIssuer && !policy.Hedges;

    /// <summary>1 on the paths on which a party would stop on the date, had the contract not ended before.</summary>
    public Span<float> Stops(int date, Party party = Party.Holder) => stops[((int)party * plan.LastDate) + date];

    /// <summary>What is taken off the policy's value from the date to the next.</summary>
    public Span<float> Increment(int date) => increments[2 * date];

    /// <summary>Values going on from a date: stopping is open only after it.</summary>
    public void Follow(Draw draw, int from = 0, Action<int>? observe = null)
    {
        simulator.Simulate(draw, Paths, observe);
        Apply(from);
        AddUp(from);
    }

    /// <summary>The same from time 0, with the <see cref="FirstStops"/> of an earlier pass in the place of decisions.</summary>
    public void Repeat(Draw draw, ReadOnlySpan<float> firstStops)
    {
        simulator.Simulate(draw, Paths);
        ReadOnlySpan<Vector<float>> first = firstStops.Vectors();
        for (int date = 0; date < plan.LastDate; date++)
        {
            Span<Vector<float>> open = Paths.Open(date, Party.Holder).Vectors();
            Span<Vector<float>> stop = Stops(date).Vectors();
            for (int v = 0; date > 0 && v < stop.Length; v++)
                stop[v] = Vector<float>.One.Where(Vector.Equals(first[v], new Vector<float>(date)) & open[v].AboveZero());
            if (plan.Measure == Measure.RiskNeutral)
                policy.Rules[date].Martingale?.Increments(Paths, date, increments.Slice(2 * date, SkipsHeld ? 1 : 2));
        }

        AddUp(from: 0);
    }

    /// <summary>By path, the date of the holder's one stop, or 0. It needs <see cref="CanRepeat"/>.</summary>
    public float[] FirstStops()
    {
        var dates = new float[Rows.Width];
        for (int date = 1; plan.CanStop(date); date++)
            TensorPrimitives.MultiplyAdd(Stops(date), date, dates, dates);
        return dates;
    }

    /// <summary>Writes what the policy costs a seller who holds only the fund in force, if any, on the last block.</summary>
    public void Collect(Span<double> totals)
    {
        using var gain = new Scratch(1);
        gain[0].Clear();
        totals.Clear();
        Totals.Add(totals, Paths.Payoff(plan.LastDate));
        for (int date = plan.LastDate - 1; date >= 0; date--)
        {
            if (plan.Problem.Contract is IFeeContract)
                Paths.FundGain(date, gain[0]);
            Totals.Add(totals, Paths.Flow(date), gain[0]);
            foreach (Party party in plan.Parties)
                Totals.Replace(totals, Stops(date, party), Paths.Payoff(date, party));
        }
    }

    /// <summary>Adds to each date the number of paths that first stop on it, or before the next, in the first columns.</summary>
    public void CountStops(Span<double> counts, int columns)
    {
        using var stopped = new Scratch(1);
        stopped[0].Clear();
        float before = 0;
        for (int date = 0; date < plan.LastDate; date++)
        {
            foreach (Party party in plan.CanStop(date) ? plan.Parties : [])
                TensorPrimitives.MaxNumber(stopped[0], Stops(date, party), stopped[0]);
            if (plan.Problem.Contract.FlowsAreStops)
                MarkPositive(Paths.Flow(date), stopped[0]);
            float now = TensorPrimitives.Sum<float>(stopped[0][..columns]);
            counts[date] += now - before;
            before = now;
        }
    }

    private static void MarkPositive(Span<float> amounts, Span<float> marks)
    {
        Span<Vector<float>> amount = amounts.Vectors();
        Span<Vector<float>> mark = marks.Vectors();
        for (int v = 0; v < mark.Length; v++)
            mark[v] = Vector.Max(mark[v], Vector<float>.One.Where(amount[v].AboveZero()));
    }

    private void AddUp(int from)
    {
        foreach (double[] values in (ReadOnlySpan<double[]>)[Lower, Upper, Floor, Held])
        {
            Array.Clear(values);
            Totals.Add(values, Paths.Payoff(plan.LastDate));
        }

        for (int date = plan.LastDate - 1; date >= from; date--)
        {
            Totals.Add(Lower, Paths.Flow(date), increments[2 * date]);
            Totals.Add(Upper, Paths.Flow(date), increments[2 * date]);
            if (plan.Problem.Contract.FlowsAreStops)
                Totals.Subtract(Held, increments[(2 * date) + 1]);
            else
                Totals.Add(Held, Paths.Flow(date), increments[(2 * date) + 1]);
            Overflow.Check(Held, date, "a payment or the martingale on a test path");
            if (HasIssuer)
                Totals.Add(Floor, Paths.Flow(date), increments[2 * date]);
            if (date > from && plan.CanStop(date))
                Stop(date);
        }

        Overflow.Check(Upper, from, "the upper bound");
    }

    /// <summary>A step back takes the issuer's move first, since the holder's comes before it.</summary>
    private void Stop(int date)
    {
        if (HasIssuer)
        {
            Span<float> called = Paths.Payoff(date, Party.Issuer);
            Totals.Replace(Lower, Stops(date, Party.Issuer), called);
            Totals.Replace(Upper, Stops(date, Party.Issuer), called);
            Totals.Limit(Floor, Paths.Open(date, Party.Issuer), called, fromAbove: true);
            Totals.Replace(Floor, Stops(date), Paths.Payoff(date));
        }

        Totals.Replace(Lower, Stops(date), Paths.Payoff(date));
        if (plan.Layout.Rights == Rights.Positive)
            Totals.Raise(Upper, Paths.Payoff(date));
        else
            Totals.Limit(Upper, Paths.Open(date, Party.Holder), Paths.Payoff(date), fromAbove: false);
    }

    private void Apply(int from)
    {
        FeatureMap features = policy.Features;
        bool reads = plan.CanStop(1) || policy.Hedges;
        using Scratch memory = new(features.MemoryRows(plan.Layout)), inputs = new(features.Count(plan.Layout));
        using var running = new Scratch(1);
        memory.Rows.Clear();
        running[0].Fill(1);
        for (int date = 0; date < plan.LastDate; date++)
        {
            if (reads && date > 0)
                features.Advance(Paths, date, memory.Rows);
            if (date < from)
                continue;
            DateRule rule = policy.Rules[date];
            if (rule.Kind is not null)
                features.Write(Paths, date, memory.Rows, inputs.Rows);
            foreach (Party party in date > from && plan.CanStop(date) ? plan.Parties : [])
                rule.Of(party).Decide(Paths, date, inputs.Rows, Stops(date, party), running[0]);
            if (SkipsStopped && !HasIssuer && date > from)
                TensorPrimitives.Subtract(running[0], Stops(date), running[0]);
            if (rule.Martingale is { } martingale && plan.Measure == Measure.RiskNeutral && !hedgeOnly)
            {
                martingale.Increments(Paths, date, increments.Slice(2 * date, SkipsHeld ? 1 : 2));
            }
            else if (policy.Hedges)
            {
                rule.HedgeGains(Paths, date, features, inputs.Rows, increments[2 * date]);
                increments[2 * date].CopyTo(increments[(2 * date) + 1]);
            }
        }
    }
}
